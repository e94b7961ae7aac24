"""What the trainers share: options, tables, feature templates and the linear-chain learner."""
