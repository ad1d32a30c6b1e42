"""The HTTP API and the live page. Events go to Kafka, and whatever is read comes from Redis or Kafka."""
