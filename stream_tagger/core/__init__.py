"""Private. The batch, buffers, word and count tables, and characters: what every loop works on."""
