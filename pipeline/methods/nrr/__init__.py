"""The natural rate of rise, fitted to a saw-tooth of daily volumes. `fit` is the way in."""
