-- Takes over published plans that are later than the stored ones.
-- KEYS: tours, then each plan's tour.  ARGV, for each plan: key, revision, plan.
for i = 2, #KEYS do
  local key, revision, plan = unpack(ARGV, 3 * i - 5, 3 * i - 3)
  if tonumber(redis.call('HGET', KEYS[i], 'revision') or 0) < tonumber(revision) then
    redis.call('HSET', KEYS[i], 'revision', revision, 'plan', plan)
    redis.call('ZADD', KEYS[1], 0, key)
  end
end
