/*
 * AVX2 fast paths for reading YUV, 32 pixels at a time. Even and odd pixels are kept in separate
 * vectors, so each chroma sample is computed once and never has to be duplicated.
 */
#include "kernel/pixel/tier.h"

#if PIXEL_VECTORS
#include "kernel/pixel/fast/avx2.h"

/* Sixteen pixel pairs in 16-bit lanes, with YUV_BIAS_BITS fraction bits. Chroma is centred on 0. */
struct samples {
	__m256i even, odd, u, v;
};

/* A multiplier that selects the even (0) or odd (1) bytes and converts them to fixed point. */
AVX2 INLINE __m256i picker(bool which)
{
	return splat16(1 << (YUV_BIAS_BITS + 8 * which));
}

AVX2 INLINE __m256i pick_luma(__m256i bytes, bool which)
{
	return _mm256_maddubs_epi16(bytes, picker(which));
}

AVX2 INLINE __m256i pick_chroma(__m256i bytes, bool which)
{
	return _mm256_maddubs_epi16(picker(which), bytes ^ splat16(0x8080));
}

/* Reorders groups of four bytes into the order that store_channels() expects. */
AVX2 INLINE __m256i reorder_groups(__m256i bytes)
{
	return _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
}

AVX2 INLINE struct samples load_semiplanar(const uint8_t *lumas, const uint8_t *chromas,
					   bool v_first)
{
	__m256i luma = reorder_groups(load256(lumas)), chroma = reorder_groups(load256(chromas));

	return (struct samples){ pick_luma(luma, 0), pick_luma(luma, 1),
				 pick_chroma(chroma, v_first), pick_chroma(chroma, !v_first) };
}

AVX2 INLINE __m256i load_chroma_plane(const uint8_t *from)
{
	const __m256i reorder =
		_mm256_setr_epi8(0, 0, 1, 1, 4, 4, 5, 5, 8, 8, 9, 9, 12, 12, 13, 13, 2, 2, 3, 3, 6,
				 6, 7, 7, 10, 10, 11, 11, 14, 14, 15, 15);

	return pick_chroma(_mm256_shuffle_epi8(load_twice(from), reorder), 0);
}

AVX2 INLINE struct samples load_planar(const uint8_t *lumas, const uint8_t *us, const uint8_t *vs)
{
	__m256i luma = reorder_groups(load256(lumas));

	return (struct samples){ pick_luma(luma, 0), pick_luma(luma, 1), load_chroma_plane(us),
				 load_chroma_plane(vs) };
}

/* Overlapping loads replace shifts here. In the result, pairs 0 to 7 alternate with 8 to 15. */
AVX2 INLINE struct samples load_packed(const uint8_t *from, bool chroma_first, bool v_first)
{
	__m256i even = _mm256_blend_epi16(load256(from), load256(from + 30), 0xaa);
	__m256i odd = _mm256_blend_epi16(load256(from + 2), load256(from + 32), 0xaa);

	even = _mm256_permute4x64_epi64(even, _MM_SHUFFLE(3, 1, 2, 0));
	odd = _mm256_permute4x64_epi64(odd, _MM_SHUFFLE(3, 1, 2, 0));

	__m256i first = pick_chroma(even, !chroma_first), second = pick_chroma(odd, !chroma_first);

	return (struct samples){ pick_luma(even, chroma_first), pick_luma(odd, chroma_first),
				 v_first ? second : first, v_first ? first : second };
}

AVX2 INLINE struct samples load_samples(const struct pixel_job *job, size_t at,
					enum pixel_layout layout, bool v_first, bool chroma_first)
{
	const uint8_t *planes[] = { job->from[0], job->from[1], job->from[2] };

	if (layout == PIXEL_YUV_PACKED)
		return load_packed(planes[0] + 2 * at, chroma_first, v_first);
	if (layout == PIXEL_YUV_SEMIPLANAR)
		return load_semiplanar(planes[0] + at, planes[1] + at, v_first);
	return load_planar(planes[0] + at, planes[v_first ? 2 : 1] + at / 2,
			   planes[v_first ? 1 : 2] + at / 2);
}

/* Interleaves the even and odd pixels that load_samples() separated. */
AVX2 INLINE __m256i in_order(__m256i levels, enum pixel_layout layout)
{
	if (layout == PIXEL_YUV_PACKED)
		return _mm256_shuffle_epi8(
			levels, BOTH_HALVES(0, 8, 2, 10, 4, 12, 6, 14, 1, 9, 3, 11, 5, 13, 7, 15));
	return _mm256_shuffle_epi8(
		levels, BOTH_HALVES(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15));
}

AVX2 INLINE __m256i term(__m256i samples, int16_t gain)
{
	return _mm256_mulhrs_epi16(samples, splat16(gain));
}

/*
 * Computes one channel: first the even pixels, then the odd ones. If `hue` is false, red does not
 * depend on U and blue does not depend on V.
 */
AVX2 INLINE __m256i channel_levels(const struct pixel_yuv_matrix *matrix, struct samples in,
				   unsigned int channel, bool hue)
{
	__m256i even = term(_mm256_add_epi16(in.even, splat16(matrix->bias)), matrix->luma_gain);
	__m256i odd = term(_mm256_add_epi16(in.odd, splat16(matrix->bias)), matrix->luma_gain);
	__m256i chroma_term = splat16(0);

	if (hue || channel != 0)
		chroma_term = term(in.u, matrix->u_gain[channel]);
	if (hue || channel != 2)
		chroma_term = _mm256_add_epi16(chroma_term, term(in.v, matrix->v_gain[channel]));
	return _mm256_packus_epi16(_mm256_add_epi16(even, chroma_term),
				   _mm256_add_epi16(odd, chroma_term));
}

/*
 * `layout` and `hue` are constants. The job and matrix are copied, so that the compiler knows that
 * the loop's writes cannot change them.
 */
AVX2 INLINE size_t read_yuv(struct pixel_job job, size_t at, size_t end, enum pixel_layout layout,
			    bool hue, bool v_first)
{
	const struct pixel_yuv_matrix matrix = *job.yuv;
	bool chroma_first = job.format->chroma_first;

	for (; at + 32 <= end; at += 32) {
		struct samples in = load_samples(&job, at, layout, v_first, chroma_first);
		__m256i levels[3];

		prefetch_after((uint32_t *)job.to + at);
		prefetch_after((uint32_t *)job.to + at + 16);
		if (layout == PIXEL_YUV_PACKED)
			prefetch_after((const uint8_t *)job.from[0] + 2 * at);
		UNROLLED
		for (unsigned int channel = 0; channel < 3; channel++)
			levels[channel] =
				in_order(channel_levels(&matrix, in, channel, hue), layout);
		store_channels((uint32_t *)job.to + at, levels);
	}
	return at;
}

/* The common case (no hue adjustment, U before V) gets a specialised loop. */
AVX2 INLINE size_t read_layout(const struct pixel_job *job, size_t at, size_t end,
			       enum pixel_layout layout)
{
	if (job->yuv->u_gain[0] || job->yuv->v_gain[2] || job->format->v_first)
		return read_yuv(*job, at, end, layout, true, job->format->v_first);
	return read_yuv(*job, at, end, layout, false, false);
}

AVX2 size_t pixel_avx2_semiplanar(const struct pixel_job *job, size_t at, size_t end)
{
	return read_layout(job, at, end, PIXEL_YUV_SEMIPLANAR);
}

AVX2 size_t pixel_avx2_planar(const struct pixel_job *job, size_t at, size_t end)
{
	return read_layout(job, at, end, PIXEL_YUV_PLANAR);
}

AVX2 size_t pixel_avx2_yuv_packed(const struct pixel_job *job, size_t at, size_t end)
{
	return read_layout(job, at, end, PIXEL_YUV_PACKED);
}
#endif
