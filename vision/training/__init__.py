"""Learns a visual system's weights from photographs, and scores them for their card."""
