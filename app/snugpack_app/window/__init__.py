"""The Qt window: thin widgets over `snugpack_app.document`, with a folder for each tab."""
