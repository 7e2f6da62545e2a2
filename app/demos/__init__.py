"""What the browser app demonstrates, apart from its routes."""
