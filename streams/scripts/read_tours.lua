-- Tours without their plans, each as one text, which a client parses far sooner than many fields.
-- KEYS: the tours.  Each text has the lines: revision, erased, buried, position, then the other events.
local places, tours = {revision = 1, erased = 2, buried = 3, position = 4}, {}
for i, key in ipairs(KEYS) do
  local lines = {'', '', '', '', ''}
  for _, field in ipairs(redis.call('HKEYS', key)) do
    if field ~= 'plan' and field ~= 'record' then
      lines[places[field] or #lines + 1] = redis.call('HGET', key, field)
    end
  end
  tours[i] = table.concat(lines, '\n')
end
return tours
