-- Deletes a tour's plan, and puts a tombstone in the outbox. The tombstone takes up a revision.
-- KEYS: head, tours, outbox, tour.
-- ARGV: owner, key, the erasure that this answers or '' for an expiry, the seconds for which one is remembered.
-- Returns the revision, 0 if no tombstone is needed, or nothing to a former owner.
-- include even_when_full
if redis.call('HGET', KEYS[1], 'owner') ~= ARGV[1] then
  return false
end
if redis.call('HDEL', KEYS[4], 'plan', 'record') == 0 and ARGV[3] == '' then
  return 0
end
local revision = redis.call('HINCRBY', KEYS[4], 'revision', 1)
redis.call('SADD', KEYS[3], ARGV[2])
if ARGV[3] ~= '' then
  redis.call('HSET', KEYS[4], 'buried', ARGV[3])
  local has_no_events = redis.call('HLEN', KEYS[4]) == 3
  if has_no_events and redis.call('HGET', KEYS[4], 'erased') == ARGV[3] then
    redis.call('ZREM', KEYS[2], ARGV[2])
    redis.call('EXPIRE', KEYS[4], ARGV[4])
  end
end
return revision
