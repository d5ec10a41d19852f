import type { Line } from './find-lines.ts';

export function kindOfLine(line: Line, _isClose: boolean): 'text' | 'glyph' | undefined {
  return line.scores.reader > 0.95 && line.scores.finder > 0.75 ? (line.length > 1.4 ? 'text' : 'glyph') : undefined;
}
