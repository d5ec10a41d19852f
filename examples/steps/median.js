/** @param {import('../../index.ts').Toolkit} toolkit */
export const median = ({ defineExecutableStep, z }) =>
  defineExecutableStep({
    name: 'median',
    version: '1.0.0',
    description: 'Removes speckle from each grey frame with a median filter, written in Python.',
    categories: ['filter'],
    inputs: { image: 'frames' },
    outputs: { image: 'frames' },
    parameters: z.object({
      radius: z.int().min(1).max(3).default(1).describe('Pixels on each side: 1 is a window of 3 x 3.'),
    }),
    command: ['python3', new URL('./median.py', import.meta.url)],
    timeoutSeconds: 120,
  });
