-- Records how far the topics have been stored, unless Redis has lost any of this worker's writes.
-- KEYS: positions, writer.  ARGV: the number of this write, its life in seconds, then pairs of partition and offset.
if tonumber(redis.call('GET', KEYS[2]) or 0) < tonumber(ARGV[1]) - 1 then
  return 0
end
redis.call('SET', KEYS[2], ARGV[1], 'EX', ARGV[2])
for i = 3, #ARGV, 2 do
  redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1])
end
return 1
