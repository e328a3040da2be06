"""What several families of methods need, since none may import another."""
