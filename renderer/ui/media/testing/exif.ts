export const LOCATION = { latitude: 48.5, longitude: 2.25 };

/** A TIFF block with an orientation and, unless there is no `fix`, the location above. */
export function exifBlock({ orientation = 1, little = false, fix = true } = {}): Buffer {
  const block = Buffer.alloc(140);
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  const entry = (at: number, tag: number, type: number, count: number, value: number) => {
    view.setUint16(at, tag, little);
    view.setUint16(at + 2, type, little);
    view.setUint32(at + 4, count, little);
    if (type <= 2) view.setUint8(at + 8, value);
    else if (type === 3) view.setUint16(at + 8, value, little);
    else view.setUint32(at + 8, value, little);
  };
  block.write(little ? 'II*\0' : 'MM\0*', 'latin1');
  view.setUint32(4, 8, little);
  view.setUint16(8, 2, little);
  entry(10, 0x0112, 3, 1, orientation);
  entry(22, 0x8825, 4, 1, 38);
  view.setUint16(38, fix ? 4 : 1, little);
  if (!fix) {
    entry(40, 0, 1, 4, 2);
    return block;
  }
  entry(40, 1, 2, 2, 'N'.charCodeAt(0));
  entry(52, 2, 5, 3, 92);
  entry(64, 3, 2, 2, 'E'.charCodeAt(0));
  entry(76, 4, 5, 3, 116);
  [48, 1, 30, 1, 0, 1, 2, 1, 15, 1, 0, 1].forEach((value, index) => view.setUint32(92 + 4 * index, value, little));
  return block;
}

export function jpegSegment(content: Buffer): Buffer {
  const length = content.length + 2;
  return Buffer.concat([Buffer.of(0xff, 0xe1, length >> 8, length & 255), content]);
}

export function withJpegExif(jpeg: Buffer, block: Buffer): Buffer {
  return Buffer.concat([
    jpeg.subarray(0, 2),
    jpegSegment(Buffer.concat([Buffer.from('Exif\0\0'), block])),
    jpeg.subarray(2),
  ]);
}
