-- Takes over published plans that are later than the stored ones. An empty plan is a tombstone.
-- KEYS: head, tours, outbox, then each plan's tour.  ARGV, for each plan: key, revision, plan.
-- include even_when_full
for i = 4, #KEYS do
  local key, revision, plan = unpack(ARGV, 3 * i - 11, 3 * i - 9)
  local stored = tonumber(redis.call('HGET', KEYS[i], 'revision') or 0)
  if stored > tonumber(revision) then
    redis.call('SADD', KEYS[3], key) -- the stored one has to be the last in the topic
  elseif stored < tonumber(revision) then
    redis.call('HSET', KEYS[i], 'revision', revision, 'plan', plan)
    redis.call('HDEL', KEYS[i], 'record') -- it is of an earlier revision
    redis.call('ZADD', KEYS[2], 0, key)
    if plan == '' then
      redis.call('HDEL', KEYS[i], 'plan')
    end
  end
end
