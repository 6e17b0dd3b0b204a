"""Control runs: all analytes' results on one control material, and the wall of their charts."""
