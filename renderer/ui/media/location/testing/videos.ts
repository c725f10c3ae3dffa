export const PLACE = '+12.3456+065.4321/';
export const PICTURES = Buffer.alloc(64, 'frame');

type Part = Uint8Array | string;

function join(parts: Part[]): Buffer {
  return Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)));
}

export function uint32(value: number): Buffer {
  return Buffer.of(value >>> 24, value >>> 16, value >>> 8, value);
}

export function box(type: Part, ...parts: Part[]): Buffer {
  const rest = join([type, ...parts]);
  return join([uint32(4 + rest.length), rest]);
}

const VERSION = uint32(0);
const handler = (kind: string): Buffer => box('hdlr', VERSION, uint32(0), kind, Buffer.alloc(13));
const item = (type: Part, text: string): Buffer => box(type, box('data', uint32(1), uint32(0), text));

export function track(kind: string, description: Buffer, ...more: Buffer[]): Buffer {
  const table = box('stbl', box('stsd', VERSION, uint32(1), description));
  return box('trak', box('tkhd', Buffer.alloc(20)), box('mdia', handler(kind), box('minf', table)), ...more);
}

export const FILE_TYPE = box('ftyp', 'isom', uint32(512), 'isommp41');

export function mp4(...inMovie: Buffer[]): Buffer {
  const movie = box('moov', box('mvhd', Buffer.alloc(20)), track('vide', box('avc1')), ...inMovie);
  return join([FILE_TYPE, box('mdat', PICTURES), movie]);
}

const XYZ = box('©xyz', '\0\x12\x15\xc7', PLACE);
const XMP_UUID = Buffer.from('be7acfcb97a942e89c71999491e3afac', 'hex');

/** Each way in which a movie holds a location, with the bytes that give it away. */
export const MP4_LOCATIONS: Record<string, [Buffer, Part]> = {
  'Android’s ©xyz': [box('udta', XYZ, box('©nam', 'Quay')), PLACE],
  '3GPP’s loci': [
    box('udta', box('loci', VERSION, '\x15\xc7Home\0\0', uint32(0x416e9e), uint32(0xc5879))),
    uint32(0x416e9e),
  ],
  'Apple’s keys': [
    box(
      'meta',
      handler('mdta'),
      box(
        'keys',
        VERSION,
        uint32(3),
        ...['location.name', 'location.ISO6709', 'make'].map((key) => box('mdta', `com.apple.quicktime.${key}`)),
      ),
      box('ilst', item(uint32(1), 'Home'), item(uint32(2), PLACE), item(uint32(3), 'Apple')),
    ),
    'Home',
  ],
  'an iTunes item': [
    box('udta', box('meta', VERSION, handler('mdir'), box('ilst', item('©xyz', PLACE), item('©nam', 'Quay')))),
    PLACE,
  ],
  'a named item': [
    box('udta', box('meta', VERSION, box('ilst', box('----', box('name', VERSION, 'Location'), box('data', 'Home'))))),
    'Home',
  ],
  'a track’s own ©xyz': [track('soun', box('mp4a'), box('udta', XYZ, uint32(0))), PLACE],
  XMP: [box('uuid', XMP_UUID, '<a exif:GPSLatitude="48,30N" exif:GPSLongitude="2,15E"/>'), '48,30N'],
  'a comment': [box('udta', box('©cmt', `Taken at ${PLACE}`)), PLACE],
};

export function element(id: string, ...parts: Part[]): Buffer {
  const content = join(parts);
  return join([Buffer.from(id, 'hex'), uint32(0x10000000 + content.length), content]);
}

export function matroska(tags: Record<string, string>, trackType = 1): Buffer {
  const simple = Object.entries(tags).map(([name, text]) =>
    element('67c8', element('45a3', name), element('4487', text)),
  );
  return join([
    Buffer.from('1a45dfa38b4282886d6174726f736b61', 'hex'),
    element(
      '18538067',
      element('1654ae6b', element('ae', element('83', Buffer.of(trackType)))),
      element('1f43b675', PICTURES),
      element('1254c367', element('bf', 'sum!'), element('7373', ...simple)),
    ),
  ]);
}
