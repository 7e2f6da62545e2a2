"""The browser app: each view is a module of routes, a template and a script."""
