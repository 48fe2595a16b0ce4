"""The oracle of Babbush et al., arXiv:1506.01029: 8-tuple colors on the graph of sigma_x (x) H."""
