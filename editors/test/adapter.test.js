// Run with SOFTSHADE set to the binary: `npm install && SOFTSHADE=../../target/release/softshade npm test`.
const assert = require('node:assert/strict');
const path = require('node:path');
const test = require('node:test');
const { DebugClient } = require('@vscode/debugadapter-testsupport');

const shader = path.join(__dirname, 'orbit.frag');
const launch = { inputs: [shader], args: ['--size', '8x8', '--set', 'gain=0.5'], pixel: [2, 1] };
const thread = { threadId: 1 };

function session(name, body) {
  test(name, async () => {
    const client = new DebugClient(path.resolve(process.env.SOFTSHADE), 'dap', 'softshade');
    await client.start();
    try {
      await body(client);
    } finally {
      await client.stop();
    }
  });
}

/** Makes a request, and gives the innermost frame at the stop that follows. */
async function move(client, request, reason, line) {
  const [, stack] = await Promise.all([client.send(request, thread), client.assertStoppedLocation(reason, { line })]);
  return stack.body.stackFrames[0];
}

async function variables(client, variablesReference) {
  const { body } = await client.variablesRequest({ variablesReference });
  return Object.fromEntries(body.variables.map((variable) => [variable.name, variable]));
}

async function scope(client, frame, name) {
  const { body } = await client.scopesRequest({ frameId: frame.id });
  return variables(client, body.scopes.find((candidate) => candidate.name === name).variablesReference);
}

async function evaluate(client, frame, expression) {
  return (await client.evaluateRequest({ expression, frameId: frame.id })).body.result;
}

session('stops at a breakpoint, steps both ways, and reads variables', async (client) => {
  await client.hitBreakpoint(launch, { path: shader, line: 14 });
  let frame = await move(client, 'continue', 'breakpoint', 14);
  const locals = await scope(client, frame, 'Locals');
  assert.deepEqual([locals.p.value, locals.sum.value, locals.i.value], ['vec2(2.5, 6.5)', '1.0', '2']);
  assert.equal((await variables(client, locals.p.variablesReference)).y.value, '6.5');
  assert.equal((await scope(client, frame, 'Uniforms')).gain.value, '0.5');

  await move(client, 'stepIn', 'step', 6);
  frame = await move(client, 'next', 'step', 7);
  const { stackFrames } = (await client.stackTraceRequest(thread)).body;
  assert.deepEqual(stackFrames.map(({ name, line }) => [name, line]), [['square', 7], ['main', 14]]);
  assert.equal(await evaluate(client, frame, 'square(result) + gain'), '16.5');
  assert.equal(await evaluate(client, stackFrames[1], 'i'), '2');

  frame = await move(client, 'stepOut', 'step', 13);
  assert.equal(await evaluate(client, frame, 'sum'), '5.0');
  frame = await move(client, 'stepBack', 'breakpoint', 14);
  assert.equal(await evaluate(client, frame, 'sum'), '1.0');
  frame = await move(client, 'reverseContinue', 'breakpoint', 14);
  assert.equal(await evaluate(client, frame, 'sum'), '0.0');
  await move(client, 'reverseContinue', 'entry', 11);
});

session('honours conditions and watchpoints, and ends with the colour', async (client) => {
  await Promise.all([
    client.configurationSequence(),
    client.launch({ ...launch, stopOnEntry: true }),
    client.assertStoppedLocation('entry', { path: shader, line: 11 }),
  ]);
  const breakpoints = [{ line: 7, condition: 'x > 2.0' }, { line: 14, condition: 'nonsense' }, { line: 99 }];
  const set = await client.setBreakpointsRequest({ source: { path: shader }, breakpoints });
  assert.deepEqual(set.body.breakpoints.map(({ verified }) => verified), [true, false, false]);
  let frame = await move(client, 'continue', 'breakpoint', 7);
  assert.equal(await evaluate(client, frame, 'result'), '9.0');

  const { dataId } = (await client.dataBreakpointInfoRequest({ name: 'sum', frameId: frame.id + 1 })).body;
  await client.setDataBreakpointsRequest({ breakpoints: [{ dataId }] });
  frame = await move(client, 'continue', 'data breakpoint', 13);
  assert.equal(await evaluate(client, frame, 'sum'), '14.0');
  await Promise.all([
    client.continueRequest(thread),
    client.assertOutput('stdout', 'color = vec4(2.5, 6.5, 7.0, 1.0)'),
    client.waitForEvent('terminated'),
  ]);
});

session('runs to the end without debugging', async (client) => {
  await client.initializeRequest();
  await client.setBreakpointsRequest({ source: { path: shader }, breakpoints: [{ line: 14 }] });
  await client.configurationDoneRequest();
  await Promise.all([client.launchRequest({ ...launch, noDebug: true }), client.waitForEvent('terminated')]);
});

session('says why it cannot launch', async (client) => {
  await assert.rejects(client.launch({ ...launch, pixel: [8, 0] }), /outside the 8x8 image/);
  await assert.rejects(client.launchRequest({ ...launch, args: ['--nonsense'] }), /--nonsense/);
  await assert.rejects(client.nextRequest(thread), /no shader has been launched/);
});
