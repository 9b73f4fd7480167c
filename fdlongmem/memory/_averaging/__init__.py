"""What AutoMemory and PooledMemory share: their base class, and the pooling of components."""
