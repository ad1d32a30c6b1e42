-- The events of a region that have changed since a version, oldest change first.
-- KEYS: head, events, changes.  ARGV: version, page size.
-- Returns born, time, received, the version reached, then the events.
local head = redis.call('HMGET', KEYS[1], 'born', 'time', 'received', 'version')
if tonumber(head[4] or 0) < tonumber(ARGV[1]) then
  return {false, head[2], head[3], '0'} -- Redis has lost writes that the reader has seen
end
local changed = redis.call('ZRANGEBYSCORE', KEYS[3], '(' .. ARGV[1], '+inf', 'WITHSCORES', 'LIMIT', 0, ARGV[2])
local reply = {head[1], head[2], head[3], changed[#changed] or ARGV[1]}
for i = 1, #changed, 2 do
  reply[#reply + 1] = redis.call('HGET', KEYS[2], changed[i])
end
return reply
