// Linked to deal.II and LibTorch, to time what merely starting them costs.
int main() {}
