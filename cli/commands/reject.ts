import type { Command } from 'commander';
import { defineDecision } from '../deciding/command.ts';

export function defineReject(program: Command): void {
  const description = 'keep inputs out of the release for good, and withdraw those that are in it';
  defineDecision(program, 'reject', 'rejected', description);
}
