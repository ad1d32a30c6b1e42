-- Stores plans by compare-and-set, together with their outbox entries. Stores all of them or none.
-- KEYS: head, outbox, then each plan's tour.
-- ARGV: owner, the number of this write, then for each plan: key, revision, plan, record.
-- include even_when_full
local head = redis.call('HMGET', KEYS[1], 'owner', 'writes')
if head[1] ~= ARGV[1] then
  return 0
end
if head[2] == ARGV[2] then
  return 1 -- a repeat, after the answer was lost
end
if tonumber(head[2]) ~= tonumber(ARGV[2]) - 1 then
  return 0
end
for i = 3, #KEYS do
  if tonumber(redis.call('HGET', KEYS[i], 'revision') or 0) >= tonumber(ARGV[4 * i - 8]) then
    return 0
  end
end
for i = 3, #KEYS do
  local key, revision, plan, record = unpack(ARGV, 4 * i - 9, 4 * i - 6)
  redis.call('HSET', KEYS[i], 'revision', revision, 'plan', plan, 'record', record)
  redis.call('SADD', KEYS[2], key)
end
redis.call('HSET', KEYS[1], 'writes', ARGV[2])
return 1
