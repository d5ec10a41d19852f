import type { Command } from 'commander';
import { defineDecision } from '../deciding/command.ts';

export function defineApprove(program: Command): void {
  const description = 'release inputs that are held for their pixels, once you have looked at them';
  defineDecision(program, 'approve', 'approved', description);
}
