-- Hands a shard's owner the tours that have changed, and the plans that are to be published again.
-- Taking any counts as a write, so a repeat is refused: the owner has missed them, and must read all again.
-- KEYS: head, changed, outbox.  ARGV: owner, its writes so far, most tours.
local head = redis.call('HMGET', KEYS[1], 'owner', 'writes')
if head[1] ~= ARGV[1] or head[2] ~= ARGV[2] then
  return false
end
local changed = redis.call('ZPOPMIN', KEYS[2], ARGV[3])
if #changed > 0 then
  redis.call('HINCRBY', KEYS[1], 'writes', 1)
end
return {changed, redis.call('SRANDMEMBER', KEYS[3], ARGV[3])}
