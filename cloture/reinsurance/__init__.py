"""Treaty arithmetic, the pricing of layers and the choice of a retention."""
