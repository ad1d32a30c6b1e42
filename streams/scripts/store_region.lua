-- Keeps each event that is its subject's latest, and drops those that have expired.
-- KEYS: head, events, changes, expiries.
-- ARGV: born, latest time, received, most POIs, then for each event: subject, packed event, expiry or ''.
-- Returns the subjects of the new POIs for which there is no room.
-- include supersedes
local head, events, changes, expiries = unpack(KEYS)
redis.call('HSETNX', head, 'born', ARGV[1])
local held = redis.call('HMGET', head, 'time', 'version', 'pois')
local time = tonumber(ARGV[2]) > tonumber(held[1] or 0) and ARGV[2] or held[1] or '0'
local version, pois, refused = tonumber(held[2] or 0), tonumber(held[3] or 0), {}
for i = 5, #ARGV, 3 do
  local subject, event = ARGV[i], ARGV[i + 1]
  local old = redis.call('HGET', events, subject)
  local is_new_poi = not old and subject:sub(1, 4) == 'poi/'
  if is_new_poi and pois >= tonumber(ARGV[4]) then
    refused[#refused + 1] = subject
  elseif supersedes(event, old) then
    version, pois = version + 1, pois + (is_new_poi and 1 or 0)
    redis.call('HSET', events, subject, event)
    redis.call('ZADD', changes, version, subject)
    if ARGV[i + 2] ~= '' then
      redis.call('ZADD', expiries, ARGV[i + 2], subject)
    end
  end
end
for _, subject in ipairs(redis.call('ZRANGEBYSCORE', expiries, '-inf', '(' .. time, 'LIMIT', 0, 100 + #ARGV)) do
  redis.call('HDEL', events, subject)
  redis.call('ZREM', changes, subject)
  redis.call('ZREM', expiries, subject)
end
redis.call('HSET', head, 'time', time, 'version', string.format('%d', version), 'pois', pois, 'received', ARGV[3])
return refused
