"""What machines do. It checks every witness and every proof for all time or all inputs."""
