import type { Archive, Member } from '../../archives/archive.ts';
import { StreamIndexes } from '../../archives/compression/seekable-stream.ts';
import { memberId } from '../../archives/member-id.ts';
import { unpackFile, unpackMember } from '../../archives/unpack.ts';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { MachineFault } from '../../errors/machine-fault.ts';
import type { Refusal } from '../../outcomes/outcome.ts';
import { type FileOptions, withStampedFile } from './file-source.ts';
import type { SourceFile } from './walk.ts';

/** A thread gets the members of an archive in their order, so with this it inflates the archive once. */
const indexes = new StreamIndexes();

/** `file` may be a member itself. */
export function memberOf({ id, relativePath, version, packed }: SourceFile, member: Member): SourceFile {
  const { name, bytes: size } = member;
  const archive = packed?.archive ?? id;
  const archivePath = packed ? relativePath.slice(0, -`/${packed.member.name}`.length) : relativePath;
  return {
    kind: 'file',
    id: memberId(archive, name),
    relativePath: `${archivePath}/${name}`,
    size,
    version,
    packed: { archive, member },
  };
}

/** Calls `use` with the bytes of a file, or of a member of it. An archive, or what cannot be unpacked, is returned instead. */
export function withInput<Result>(
  { source, member }: { readonly source: string; readonly member?: Member | undefined },
  use: (content: ByteSource) => Promise<Result>,
  options: FileOptions,
): Promise<Result | Archive | Refusal> {
  const open = async (file: ByteSource, stamp: string) => {
    // tar has no checksum that would show a member being read from the wrong place.
    if (member?.stamp && member.stamp !== stamp) throw new MachineFault('the archive changed while it was read');
    const memory = { indexes, key: JSON.stringify([source, stamp]) };
    const content = await (member ? unpackMember(file, member, { memory }) : unpackFile(file, source, { memory }));
    if ('read' in content) return use(content);
    return 'members' in content
      ? { ...content, members: content.members.map((each) => ({ ...each, stamp })) }
      : content;
  };
  return withStampedFile<Result | Archive | Refusal>(source, open, { ...options, isPartial: member !== undefined });
}
