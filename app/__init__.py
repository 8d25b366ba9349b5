"""The Qt application. It installs as `wfdesigner_app`, so its modules import each other relatively."""
