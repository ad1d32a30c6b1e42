-- Hands a shard's owner the tours that have changed, and the plans that are to be published again.
-- KEYS: head, changed, outbox.  ARGV: owner, most tours.
if redis.call('HGET', KEYS[1], 'owner') ~= ARGV[1] then
  return false
end
return {redis.call('ZPOPMIN', KEYS[2], ARGV[2]), redis.call('SRANDMEMBER', KEYS[3], ARGV[2])}
