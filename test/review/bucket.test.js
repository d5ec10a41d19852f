import { expect, onTestFinished, test } from 'vitest';
import { uploadSlice } from '../functions/study.js';
import { useCloud } from '../support/aws/cloud.js';
import { workspace } from '../support/workspace.js';
import { startReview } from './support.js';

const cloud = useCloud();

test('reviews the release and the ledger of a stack', async () => {
  await cloud.deliver(
    await uploadSlice(cloud, 1),
    await uploadSlice(cloud, 2),
    await uploadSlice(cloud, 3, { BurnedInAnnotation: 'YES' }, 'scans/3.dcm'),
  );
  await cloud.run();
  const { write, path } = workspace();
  const { release, ledger, mappings } = cloud.names;
  const outputs = {
    ReleaseBucket: release,
    LedgerTable: ledger,
    MappingTable: mappings,
    Projects: 'default',
    ProjectPrefixes: 'default=',
  };
  await write('state/local.json', JSON.stringify({ endpoint: cloud.clientConfig.endpoint, outputs }));
  const review = await startReview(['--local', '--state', path('state')], { AWS_EC2_METADATA_DISABLED: 'true' });
  onTestFinished(review.stop);

  expect(await review.scanned()).toMatchObject({ outcomes: { released: 2, held: 1 }, instances: 2, unreadable: 0 });
  expect((await review.get('held?reason=burned-in-text')).rows).toMatchObject([{ input: 'scans/3.dcm' }]);
  expect((await review.get('values?attribute=Modality')).rows).toMatchObject([{ value: 'CT', count: 2 }]);
  expect((await fetch(`${review.url}image?series=1&position=1`)).headers.get('content-type')).toBe('image/jpeg');
});
