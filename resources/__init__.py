"""Example projects, cable catalogues and icons. Installs as `wfdesigner_resources`."""
