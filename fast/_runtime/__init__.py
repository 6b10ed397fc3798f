"""What every wrapper needs: the choice of build, threads, and the packing of inputs."""
