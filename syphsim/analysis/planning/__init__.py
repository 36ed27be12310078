"""What a planner asks of a model: costs, their worth, and whether targets are met."""
