import { script } from "../../redis/connection.js"

const NOW = `
local time = redis.call('TIME')
local now = time[1] * 1000 + time[2] / 1000
local function text(number) return string.format('%.17g', number) end`

/**
 * The arithmetic of `rules/meters.ts` on one hash, whose format is in docs/formats-stored.md. A caller that knew
 * the count under another epoch has seen it lost, and raises it to what it remembers. Gives the wait, what was spent,
 * what is used, and the epoch.
 */
export const METER = script(`${NOW}
local key, action, isWindow, known = KEYS[1], ARGV[1], ARGV[2] == 'SlidingWindow', ARGV[3]
local limit, per, capacity = tonumber(ARGV[4]), tonumber(ARGV[5]), tonumber(ARGV[6])
local cost, wanted, ago = tonumber(ARGV[7]), tonumber(ARGV[8]), tonumber(ARGV[9])
local owed, owedFor = tonumber(ARGV[10]), tonumber(ARGV[11])
local EPSILON, slot = 1e-6, per / 1000

local function rubbish()
  redis.call('DEL', key)
  error({ err = 'ERR a key held something other than a count, and was removed' })
end
local function checked(field)
  local number = tonumber(field or '')
  if not (number and number >= 0 and number < 1e18) then rubbish() end
  return number
end

local epoch, used, at, head, tail = text(now), 0, now, 1, 0
local kind = redis.call('TYPE', key).ok
if kind == 'hash' then
  local state = redis.call('HMGET', key, 'epoch', 'used', 'at', 'head', 'tail')
  epoch, used, at, head, tail = text(checked(state[1])), checked(state[2]), checked(state[3]), checked(state[4]), checked(state[5])
elseif kind ~= 'none' then rubbish() end

local function entry(index)
  local ends, amount = string.match(redis.call('HGET', key, index) or '', '^(%S+) (%S+)$')
  ends = checked(ends)
  if ends > now + 2 * per + 60000 then rubbish() end
  return ends, checked(amount)
end
local function put(index, ends, amount) redis.call('HSET', key, index, text(ends) .. ' ' .. text(amount)) end

-- A window's entries end on a thousandth of its length, which bounds the log and errs on the safe side.
local function spend(amount, lasts)
  used = used + amount
  if not isWindow then return end
  local ends = math.ceil((now + lasts) / slot) * slot
  if tail >= head then
    local last, held = entry(tail)
    if last >= ends then return put(tail, last, held + amount) end
  end
  tail = tail + 1
  put(tail, ends, amount)
end

local function refund(amount)
  if not isWindow then used = math.max(0, used - amount) return end
  if ago >= per then return end
  -- The caller's idea of when it spent is off by the network's delay.
  local from, first = now - ago + per - 250, tail + 1
  while first > head and entry(first - 1) >= from do first = first - 1 end
  for index = first, tail do
    if amount <= 0 then break end
    local ends, held = entry(index)
    local back = math.min(amount, held)
    if back > 0 then put(index, ends, held - back) end
    amount, used = amount - back, math.max(0, used - back)
  end
end

local function waitFor(amount)
  if not isWindow then
    local wait = (used + amount - capacity) * per / limit
    return wait < EPSILON and 0 or wait
  end
  local windows = math.max(0, math.ceil(amount / limit - EPSILON) - 1)
  local excess, free = used + amount - (windows + 1) * limit, now
  for index = head, tail do
    if excess <= EPSILON then break end
    local ends, held = entry(index)
    excess, free = excess - held, ends
  end
  return free - now + windows * per
end

if isWindow then
  while head <= tail do
    local ends, held = entry(head)
    if ends > now then break end
    redis.call('HDEL', key, head)
    head, used = head + 1, math.max(0, used - held)
  end
  if head > tail then used = 0 end
else
  used = math.max(0, used - math.max(0, now - at) * limit / per)
end
if known ~= epoch and owed > used then spend(owed - used, math.min(owedFor, per)) end

local wait, spent = 0, 0
if action == 'reset' then
  redis.call('DEL', key)
  used, head, tail = 0, 1, 0
elseif action == 'adjust' then
  if cost < 0 then refund(-cost) else spent = cost end
else
  wait = waitFor(cost)
  if action == 'take' and wait == 0 and cost > 0 then
    spent = cost * math.max(1, math.floor(math.min(wanted, capacity - used) / cost))
  end
end
if spent > 0 then spend(spent, per) end

redis.call('HSET', key, 'epoch', epoch, 'used', text(used), 'at', text(now), 'head', head, 'tail', tail)
-- It outlives its use, so that its expiry is never taken for a loss.
local life = isWindow and per + slot or used * per / limit
redis.call('PEXPIRE', key, string.format('%.0f', math.min(life + 5000, 1e14)))
return { text(wait), text(spent), text(used), epoch }`)

/**
 * Lengthens a pause to ARGV[1] milliseconds, and gives what was left of it. One longer than ARGV[2] has been checked
 * against the server, which KEYS[2] records. The first release checked none, so its pauses are cut to that length.
 */
export const PAUSE = script(`
local wanted, unchecked = tonumber(ARGV[1]), tonumber(ARGV[2])
local left = redis.pcall('GET', KEYS[1]) == 'paused' and redis.call('PTTL', KEYS[1]) or 0
if left > unchecked then
  local believed = math.max(unchecked, redis.call('PTTL', KEYS[2]))
  if left > believed then redis.call('PEXPIRE', KEYS[1], believed) left = believed end
end
if wanted > math.max(left, 0) then
  redis.call('SET', KEYS[1], 'paused', 'PX', ARGV[1])
  if wanted > unchecked then redis.call('SET', KEYS[2], '', 'PX', ARGV[1]) end
end
return math.max(left, 0)`)

/**
 * Gives the limits that the counts of one key and `per` began with, and keeps them for ARGV[1] milliseconds. If they are
 * fewer than the limits from ARGV[2] on, those farthest from them begin new counts.
 */
export const HOME = script(`${NOW}
if redis.call('TYPE', KEYS[1]).ok ~= 'zset' then redis.call('SET', KEYS[1], '') redis.call('DEL', KEYS[1]) end
local homes = redis.call('ZRANGE', KEYS[1], 0, -1)
while #homes < #ARGV - 1 do
  local farthest, widest = ARGV[2], 0
  for index = 2, #ARGV do
    local gap = math.huge
    for _, home in ipairs(homes) do gap = math.min(gap, math.abs(math.log(ARGV[index] / home))) end
    if gap > widest then farthest, widest = ARGV[index], gap end
  end
  homes[#homes + 1] = farthest
  redis.call('ZADD', KEYS[1], text(now), farthest)
end
redis.call('PEXPIRE', KEYS[1], ARGV[1])
return homes`)

/**
 * Notes that the process ARGV[1] is alive, and counts those seen in the last ARGV[2] milliseconds. The SET makes it
 * fail on a full Redis, which would let the script go on writing after a DEL.
 */
export const ROLL_CALL = script(`${NOW}
if redis.call('TYPE', KEYS[1]).ok ~= 'zset' then redis.call('SET', KEYS[1], '') redis.call('DEL', KEYS[1]) end
redis.call('ZADD', KEYS[1], text(now), ARGV[1])
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', text(now - ARGV[2]))
redis.call('PEXPIRE', KEYS[1], ARGV[2])
return redis.call('ZCARD', KEYS[1])`)

/** Fails unless the node that holds the key takes writes. */
export const PROBE = script(`return redis.call('SET', KEYS[1], '', 'PX', 1000)`)
