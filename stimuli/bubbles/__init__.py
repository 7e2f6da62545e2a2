"""RUBubbles (Apostel & Rose, 2021): categories of coloured spheres in three dimensions."""
