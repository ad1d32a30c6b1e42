-- Deletes a tour's events up to the time of an erasure. Its plan is left to its owner, who may be writing one.
-- KEYS: tour, tours, changed.  ARGV: key, the erasure's precedence, received.
-- include even_when_full
-- include issued
local erased, up_to = redis.call('HGET', KEYS[1], 'erased'), issued(ARGV[2])
if erased and issued(erased) >= up_to then
  return
end
local not_events = {plan = true, record = true, revision = true, erased = true, buried = true}
for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
  if not not_events[field] and issued(redis.call('HGET', KEYS[1], field)) <= up_to then
    redis.call('HDEL', KEYS[1], field)
  end
end
redis.call('HSET', KEYS[1], 'erased', ARGV[2])
redis.call('PERSIST', KEYS[1])
redis.call('ZADD', KEYS[2], 0, ARGV[1])
redis.call('ZADD', KEYS[3], 'NX', ARGV[3], ARGV[1])
