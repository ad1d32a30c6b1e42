"""What is known of one tour: its wishes, its progress, its plan, and the planner's record of it."""
