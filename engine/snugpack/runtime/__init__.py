"""Running a job: the budget, the devices, the cluster, and compiling on first use."""
