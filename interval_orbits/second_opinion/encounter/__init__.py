"""The second opinion on a conjunction or a rendezvous."""
