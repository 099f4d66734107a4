//! A solver for linear integer constraints.
