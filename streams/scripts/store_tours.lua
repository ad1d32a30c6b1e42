-- Keeps each of a shard's visitor events that is its subject's latest, and notes its tour as changed.
-- KEYS: tours, changed, then each event's tour.  ARGV, for each event: key, subject, packed event, received.
-- include supersedes
for i = 3, #KEYS do
  local key, subject, event, received = unpack(ARGV, 4 * i - 11, 4 * i - 8)
  if supersedes(event, redis.call('HGET', KEYS[i], subject)) then
    redis.call('HSET', KEYS[i], subject, event)
    redis.call('ZADD', KEYS[1], 0, key)
    redis.call('ZADD', KEYS[2], 'NX', received, key)
  end
end
