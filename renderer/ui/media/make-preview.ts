import { previewSchema, type Preview } from '../../../shared-kernel/chat/chat-events';
import { MAX_IMAGE_PIXELS } from './picture';

const THUMBNAIL_SIDE = 320;
const QUALITIES = [0.6, 0.35, 0.15];
const PATIENCE_MS = 5000;

function previewOf(picture: CanvasImageSource, shape: Preview): Preview | undefined {
  const scale = Math.min(1, THUMBNAIL_SIDE / Math.max(shape.width, shape.height));
  const canvas = document.createElement('canvas');
  canvas.width = Math.max(1, Math.round(shape.width * scale));
  canvas.height = Math.max(1, Math.round(shape.height * scale));
  const context = canvas.getContext('2d', { willReadFrequently: true });
  if (!context) return undefined;
  // JPEG has no transparency. On grey, black and white lines both show.
  context.fillStyle = '#acacac';
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.imageSmoothingQuality = 'medium';
  context.drawImage(picture, 0, 0, canvas.width, canvas.height);

  for (const quality of QUALITIES) {
    const thumbnail = canvas.toDataURL('image/jpeg', quality).split(',')[1];
    const { data } = previewSchema.safeParse({ ...shape, thumbnail });
    if (data) return data;
  }
  return previewSchema.safeParse(shape).data;
}

function when(element: HTMLElement, event: string, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error('The media could not be decoded in time.'));
    element.addEventListener(event, () => resolve(), { signal });
    element.addEventListener('error', fail, { signal });
    signal.addEventListener('abort', fail);
  });
}

async function imagePreview(blob: Blob, url: string, signal: AbortSignal): Promise<Preview | undefined> {
  const image = Object.assign(new Image(), { src: url });
  await when(image, 'load', signal);
  // These are as displayed, after EXIF orientation.
  const { naturalWidth: width, naturalHeight: height } = image;
  if (width * height > MAX_IMAGE_PIXELS) return undefined;
  // A bitmap is decoded off the page's thread.
  const bitmap = await createImageBitmap(blob);
  try {
    return previewOf(bitmap, { width, height });
  } finally {
    bitmap.close();
  }
}

async function videoPreview(url: string, signal: AbortSignal): Promise<Preview | undefined> {
  const video = Object.assign(document.createElement('video'), { muted: true, preload: 'auto', src: url });
  try {
    await when(video, 'loadeddata', signal);
    const { videoWidth: width, videoHeight: height, duration } = video;
    if (width === 0) return undefined;
    const known = Number.isFinite(duration);
    // The very first frame is often black.
    video.currentTime = known ? Math.min(1, duration / 10) : 0.001;
    await when(video, 'seeked', signal);
    return previewOf(video, { width, height, durationMs: known ? Math.round(duration * 1000) : undefined });
  } finally {
    video.removeAttribute('src');
    video.load();
  }
}

/** Undefined for what this engine can't decode: the file is sent all the same. */
export async function makePreview(blob: Blob, kind: 'image' | 'video'): Promise<Preview | undefined> {
  const url = URL.createObjectURL(blob);
  const signal = AbortSignal.timeout(PATIENCE_MS);
  try {
    return await (kind === 'image' ? imagePreview(blob, url, signal) : videoPreview(url, signal));
  } catch {
    return undefined;
  } finally {
    URL.revokeObjectURL(url);
  }
}
