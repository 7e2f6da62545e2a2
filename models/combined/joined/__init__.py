"""The design `joined`: the image model and COVIS, each as its paper has it."""
