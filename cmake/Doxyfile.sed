# For Doxygen: members that are declared together, as in `double a, b;`, become a group, and share their comment.
s|^( +)([A-Za-z][^()]*, [^()<>]*;)$|\1/** @{ */ \2 /** @} */|
