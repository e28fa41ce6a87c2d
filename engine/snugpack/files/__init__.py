"""Reading meshes and jobs, exporting layouts, and project files."""
