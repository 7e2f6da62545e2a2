"""SUSTAIN: clusters that are recruited by surprise."""
