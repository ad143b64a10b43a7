/** How many breakers Redis holds under one prefix. Further ones stay local to each process. */
export const SHARED_KEPT = 1000

/**
 * Every change of a shared breaker, on the server's clock. It mirrors `rules/Breaker.ts` from the moment of opening.
 *
 * The one key is a hash. Its field `version` changes with each write. Every other field is a breaker's id, and holds
 * `phase revision at period probes round expiry`. A reply is the time, a note, then ids and records in turn.
 */
export const BREAKER_SCRIPT = `
local key, verb, id = KEYS[1], ARGV[1], ARGV[2]
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local KEPT, LINGER_MS = ${String(SHARED_KEPT)}, 60000
local function whole(number) return string.format('%.0f', number) end

local size = redis.pcall('HLEN', key)
if type(size) ~= 'number' or size > 2 * KEPT then
  redis.call('UNLINK', key)
  size = 0
end

local PHASES = { closed = true, open = true, ['half-open'] = true }
local function parse(text)
  if not text or #text > 160 then return nil end
  local phase, revision, at, period, probes, round, expiry = string.match(text, '^(%S+) (%d+) (%d+) (%d+) (%d+) (%d+) (%d+)$')
  if not PHASES[phase] or tonumber(expiry) <= now then return nil end
  return { phase = phase, revision = tonumber(revision), at = tonumber(at), period = tonumber(period),
    probes = tonumber(probes), round = tonumber(round), expiry = tonumber(expiry) }
end

local function write(field, b)
  b.revision = math.max(now, b.revision + 1)
  -- A closed record outlives the period that it cut short, so that no process takes its absence for a loss.
  b.expiry = math.max(b.expiry, math.max(now, b.at) + LINGER_MS)
  local text = table.concat({ b.phase, whole(b.revision), whole(b.at), whole(b.period), whole(b.probes), whole(b.round), whole(b.expiry) }, ' ')
  redis.call('HSET', key, field, text, 'version', redis.sha1hex((redis.call('HGET', key, 'version') or '') .. field .. text))
  if redis.call('PTTL', key) < b.expiry - now then redis.call('PEXPIRE', key, whole(b.expiry - now)) end
end

local function close(field, b, period)
  b.phase, b.at, b.period, b.probes = 'closed', now, period, 0
  write(field, b)
end

if verb == 'read' or verb == 'reset' then
  local version = redis.call('HGET', key, 'version') or 'none'
  if verb == 'read' and version == ARGV[2] then return { whole(now), 'same' } end
  local reply, all = { whole(now), version }, redis.call('HGETALL', key)
  for i = 1, #all, 2 do
    local b = parse(all[i + 1])
    if b and verb == 'reset' then
      close(all[i], b, 0)
    elseif b then
      table.insert(reply, all[i])
      table.insert(reply, all[i + 1])
    elseif all[i] ~= 'version' then
      redis.call('HDEL', key, all[i])
    end
  end
  return reply
end

local b, note = parse(redis.call('HGET', key, id)), 'done'
local isOpen = b and b.phase ~= 'closed'
if verb == 'open' then
  if not isOpen and (b or size <= KEPT) then
    b = b or { revision = 0, round = 0, expiry = 0 }
    b.phase, b.at, b.period, b.probes = 'open', now + ARGV[3], tonumber(ARGV[4]), 0
    write(id, b)
  end
elseif verb == 'close' then
  if isOpen then close(id, b, b.period) end
elseif verb == 'probe' then
  local limit, timeout, growth, longest = tonumber(ARGV[3]), tonumber(ARGV[4]), tonumber(ARGV[5]), tonumber(ARGV[6])
  local hasRoom = isOpen and b.phase == 'half-open' and b.probes < limit
  if hasRoom or (isOpen and b.at <= now) then
    if not hasRoom then
      if b.phase == 'half-open' then b.period = math.min(longest, math.ceil(b.period * growth)) end
      b.phase, b.probes, b.round = 'half-open', 0, math.max(now, b.round + 1)
    end
    b.probes, b.at, note = b.probes + 1, now + (timeout or b.period), 'granted'
    write(id, b)
  end
elseif isOpen and b.phase == 'half-open' and b.round == tonumber(ARGV[3]) then
  if verb == 'release' then
    b.probes = math.max(0, b.probes - 1)
  else
    b.phase, b.at, b.period, b.probes = 'open', now + ARGV[4], tonumber(ARGV[5]), 0
  end
  write(id, b)
end
if not b then return { whole(now), note } end
return { whole(now), note, id, redis.call('HGET', key, id) }
`
