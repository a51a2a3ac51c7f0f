"""The usual course of an epidemic curve: what many diseases have in common, and what other series can teach."""
