"""The parts of a solve that only a quadratic objective needs. A linear program imports none of them."""
