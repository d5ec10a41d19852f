import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    testTimeout: 120_000,
    hookTimeout: 60_000,
    // Node 24 can abort as it frees WebAssembly code, where one process starts and ends many threads.
    execArgv: ['--no-wasm-code-gc'],
    env: { AWS_EC2_METADATA_DISABLED: 'true', CDK_DISABLE_CLI_TELEMETRY: 'true' },
  },
});
