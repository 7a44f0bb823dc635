"""Linear-chain conditional random fields, with fixed or dynamic class weights."""
