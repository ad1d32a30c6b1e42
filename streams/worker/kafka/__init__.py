"""The worker's Kafka clients: its consumer group, its producer, and its checks of the partitions."""
