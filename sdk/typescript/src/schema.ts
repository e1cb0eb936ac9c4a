// Generated from docs/openapi.json by .ci/regenerate.
export interface components {
  schemas: {
    AccessSummary: {
      enabled: boolean;
      /** @description `active` or `disabled`. */
      status: string;
      plan: string | null;
    };
    ActivateAccount: {
      email: string;
      /** @description The eight digits from the email. */
      code: string;
    };
    /** @description The secrets are shown this once, and are null on a replay. */
    ActivatedAccount: {
      org_id: string;
      key_id: string;
      api_key: string | null;
      webhook_secret: string | null;
    };
    /** @description Changes to what `pro_capture` would do by itself. Each is optional. */
    Adjust: {
      /** @description False leaves leaning verticals as they are. Only with `lens` false too is the whole frame sure to be kept. */
      straighten?: boolean | null;
      /** @description False leaves a wide lens's barrel distortion as it is. */
      lens?: boolean | null;
      /** @description `natural` unless set. */
      look?: components["schemas"]["Look"] | null;
      /**
       * Format: double
       * @description Stops of light added to the exposure that the engine chooses.
       */
      brightness?: number | null;
      /**
       * Format: double
       * @description Stops of red against blue added to its white balance. Positive is warmer, and 0.3 is plain to see.
       */
      warmth?: number | null;
      /**
       * Format: double
       * @description Stops of red and blue against green added to its white balance. Positive is more magenta.
       */
      tint?: number | null;
      /**
       * Format: double
       * @description The share of its own correction and of the look that the engine applies, 1 unless set. It leaves the frame
       *     and the other adjustments alone.
       */
      strength?: number | null;
      /** @description True leaves the white balance as it was shot. The look, `warmth` and `tint` still change it. */
      keep_colour?: boolean | null;
      /**
       * Format: double
       * @description Added to the look's contrast. Negative is flatter.
       */
      contrast?: number | null;
      /**
       * Format: double
       * @description Stops of light added to the darker surfaces.
       */
      shadows?: number | null;
      /**
       * Format: double
       * @description Stops of light added to the windows, or outdoors to the sky. Negative shows more of the view.
       */
      windows?: number | null;
      /** @description Overrules what the photo is taken for. `auto` undoes the choice of a style profile or a parent job. */
      scene?: components["schemas"]["SceneOrAuto"] | null;
      /**
       * Format: double
       * @description Degrees clockwise, added to the engine's own turn. It applies whatever `straighten` and `max_crop` are.
       */
      roll?: number | null;
      /**
       * Format: double
       * @description The largest share of the photo that the engine's own straightening may crop. Unless it is set, the photo is
       *     levelled whatever that takes, and keystone and lens are corrected as far as a crop of 0.2 allows.
       */
      max_crop?: number | null;
    };
    /**
     * @description A rectangle in fractions of the source photo's width and height, measured from its top left corner. A fault with
     *     no one place has the whole photo.
     */
    Area: {
      /** Format: float */
      x: number;
      /** Format: float */
      y: number;
      /** Format: float */
      width: number;
      /** Format: float */
      height: number;
    };
    /**
     * @description How far a verdict can be trusted. `doubtful` is approved, but worth a person's look. No output is `rejected`.
     * @enum {string}
     */
    Assurance: "sure" | "doubtful" | "rejected";
    /** @description The photos of one listing, submitted together. */
    Batch: {
      batch_id: string;
      status: components["schemas"]["BatchStatus"];
      reference: string | null;
      /** @description What holds for most of the pictures so far, said once. */
      checks?: components["schemas"]["ListingCheck"][];
      /** @description One for each item of the request, in its order; or with `group_brackets`, one for each set or single. */
      items: components["schemas"]["BatchItem"][];
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      completed_at: string | null;
    };
    /** @description The batch as a GET returns it, plus `event_type`. */
    BatchEvent: {
      event_type: components["schemas"]["EventType"];
      batch_id: string;
      status: components["schemas"]["BatchStatus"];
      reference: string | null;
      /** @description What holds for most of the pictures so far, said once. */
      checks?: components["schemas"]["ListingCheck"][];
      /** @description One for each item of the request, in its order; or with `group_brackets`, one for each set or single. */
      items: components["schemas"]["BatchItem"][];
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      completed_at: string | null;
    };
    /** @description Has either a `job` or an `error`. */
    BatchItem: {
      /** Format: uint */
      index: number;
      /**
       * @description With `group_brackets`, the places in the request of the items that this one was made of.
       * @default []
       */
      grouped_from: number[];
      job: components["schemas"]["Generation"] | null;
      /** @description The checks of its primary picture that the batch's own `checks` do not cover. The job has them all. */
      checks?: components["schemas"]["Check"][];
      /** @description Why the item was refused. If it is retryable, send the same batch again with the same `Idempotency-Key`. */
      error: components["schemas"]["ErrorDetail"] | null;
    };
    /** @description One photo of a batch, with any settings of its own. */
    BatchPhoto: {
      /**
       * Format: uri
       * @description A public https URL of a photo of up to 100 MB.
       */
      source_url?: string | null;
      /** @description The `source_asset_id` of a ready ingest. */
      source_asset_id?: string | null;
      /** @description Exposures of one view, in any order, to be merged into one picture. They are one job. */
      source_asset_ids?: string[] | null;
      workflow?: components["schemas"]["Workflow"] | null;
      capture_type?: components["schemas"]["CaptureType"] | null;
      /** @description Required for staging a photo, and not allowed otherwise. */
      mode?: components["schemas"]["Mode"] | null;
      /**
       * @description The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
       *     staging, and `adjust` to `pro_capture`.
       */
      style_profile?: string | null;
      /**
       * @description Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
       *     rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
       *     itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
       */
      room_types?: components["schemas"]["RoomTypeOrAuto"][] | null;
      /**
       * @description Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
       *     `pro_capture`.
       */
      style_preset?: components["schemas"]["StylePreset"] | null;
      /** @description Also return a second approved picture, if one can be had. It costs nothing more. */
      include_alternates?: boolean | null;
      /** @description Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's. */
      instructions?: string | null;
      /**
       * @description A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
       *     regenerate, an empty string drops the parent's.
       */
      label?: string | null;
      output?: components["schemas"]["OutputLimits"] | null;
      /**
       * @description Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
       *     whose look is then kept.
       */
      adjust?: components["schemas"]["Adjust"] | null;
      /**
       * @description Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
       *     regenerate they replace the parent's, but for its blurs, which always stay.
       */
      regions?: components["schemas"]["Region"][] | null;
      /** @description Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan. */
      enhance?: boolean | null;
      /** @description Your own identifier, echoed back. Jobs can be listed by it. */
      reference?: string | null;
      metadata?: components["schemas"]["Metadata"] | null;
      webhook?: components["schemas"]["WebhookOverride"] | null;
      /**
       * @description Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
       *     a page of the photo was revoked, or the parent canceled or erased.
       */
      public_original?: boolean | null;
      /**
       * @description Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
       *     uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
       */
      provider_trial?: components["schemas"]["ProviderName"] | null;
      /** @description Only with a test key. */
      testing?: components["schemas"]["Testing"] | null;
    };
    /**
     * @description A batch is `completed` when every job that it was able to start has ended.
     * @enum {string}
     */
    BatchStatus: "running" | "completed";
    /** @description The ledger line of one succeeded job. */
    BillingEvent: {
      event_id: string;
      /** Format: date-time */
      occurred_at: string;
      job_id: string;
      source_asset_id: string;
      reference: string | null;
      workflow: components["schemas"]["Workflow"];
      capture_type: components["schemas"]["CaptureType"];
      mode: string | null;
      room_types: components["schemas"]["RoomType"][];
      style_preset: components["schemas"]["StylePreset"] | null;
      /** @description Always `image_generation`. */
      usage_type: string;
      /** @description Equal for jobs whose settings give the same kind of picture. */
      config_fingerprint: string;
      /** @description False for cached and sandbox results. */
      billable: boolean;
      cached: boolean;
      sandbox: boolean;
      /** @description The organization's price when the job succeeded. */
      unit_price_usd: number;
      amount_usd: number;
      /**
       * @description Whether it took one of the plan's `included` places. The amounts of all other lines add up to the overage.
       * @default false
       */
      included: boolean;
    };
    /** @description One page of a listing. */
    BillingEventPage: {
      items: components["schemas"]["BillingEvent"][];
      /** @description Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one. */
      next_cursor: string | null;
    };
    /** @description The calendar month in UTC. */
    BillingPeriod: {
      /** Format: date-time */
      start_at: string;
      /** Format: date-time */
      end_at: string;
    };
    /**
     * @description What the source shows. A `panorama360` is equirectangular, twice as wide as it is high.
     * @enum {string}
     */
    CaptureType: "photo" | "panorama360" | "floorplan";
    /** @description Something about a picture that a person should look at before publishing it. It never fails a job. */
    Check: {
      code: components["schemas"]["CheckCode"];
      message: string;
    };
    /**
     * @description What a check noticed. Later releases may add codes.
     * @enum {string}
     */
    CheckCode: "blurred" | "too_small" | "windows_clipped" | "near_copy" | "doubtful" | "not_turned";
    CodeSent: {
      /** @description Always `sent`, whether or not the address has an account. */
      status: string;
    };
    /**
     * @description `composited` is what the model changed, laid over the camera's pixels. `whole` is the model's own picture,
     *     aligned to the photo.
     * @enum {string}
     */
    Composition: "composited" | "whole";
    Consumption: {
      /** Format: uint64 */
      included: number;
      /**
       * Format: uint64
       * @description The period's billable ledger lines.
       */
      consumed: number;
      /**
       * Format: uint64
       * @description Of those, the lines that the plan did not include.
       */
      overage: number;
      /** Format: uint64 */
      remaining: number;
      /** @description The sum of the `overage` lines, each at the price of its time. */
      projected_overage_amount_usd: number;
      /**
       * Format: uint64
       * @description Pictures ordered from providers for the period's jobs, also those that failed or were canceled. They are not
       *     billed.
       * @default 0
       */
      paid_candidates: number;
      /**
       * Format: uint64
       * @description At this many, staging is refused with 402.
       * @default 0
       */
      max_paid_candidates: number;
      /**
       * Format: double
       * @description Megabytes stored in the period for live keys' new photos and for the pictures of their cached jobs.
       * @default 0
       */
      stored_mb: number;
      /**
       * Format: double
       * @description The same for test keys' photos and pictures.
       * @default 0
       */
      sandbox_stored_mb: number;
      /**
       * Format: uint64
       * @description When either has reached this, new photos and jobs of that kind of key are refused with 402.
       * @default 0
       */
      max_stored_mb: number;
    };
    /** @description What the photo engine applied. */
    Corrections: {
      /**
       * @description What the photo was taken for: `interior`, `exterior` or `dusk`. Later releases may add others. Null for a
       *     picture made before scenes were recognised.
       * @default null
       */
      scene: string | null;
      /** @description The name of the look. */
      look: string;
      /**
       * Format: double
       * @description How far the picture was turned; positive is clockwise.
       */
      roll_degrees: number;
      /**
       * Format: double
       * @description The camera pitch taken out; positive if the camera pointed up.
       */
      keystone_degrees: number;
      /**
       * Format: double
       * @description The barrel distortion taken out: the most that the lens had drawn any point toward the centre. 0 if it was left
       *     alone.
       * @default 0
       */
      lens_distortion_percent: number;
      /**
       * Format: double
       * @description The turn that was found and left undone, since it would have cropped too much.
       * @default 0
       */
      roll_held_back_degrees: number;
      /**
       * Format: double
       * @description The camera pitch that was left in for the same reason.
       * @default 0
       */
      keystone_held_back_degrees: number;
      /**
       * Format: double
       * @description The barrel distortion that was left in for the same reason.
       * @default 0
       */
      lens_held_back_percent: number;
      /**
       * Format: double
       * @description The share of the original frame lost to straightening, from 0 to 1.
       */
      cropped_share: number;
      /**
       * Format: double
       * @description How much the middle tones were brightened; negative is darker.
       */
      exposure_stops: number;
      /**
       * Format: double
       * @description The change of red against blue; positive is warmer.
       */
      warmth_stops: number;
      /**
       * Format: double
       * @description The change of red and blue against green; positive is more magenta.
       */
      tint_stops: number;
      /**
       * Format: double
       * @description How much more than the middle tones the shadows were brightened.
       */
      shadow_lift_stops: number;
      /**
       * Format: double
       * @description How much less than the middle tones the windows were brightened.
       */
      highlight_hold_stops: number;
      /**
       * Format: double
       * @description The share of fine noise removed from the shadows, from 0 to 1.
       */
      noise_reduction: number;
      /**
       * Format: double
       * @description The share by which fine edges were strengthened.
       */
      sharpening: number;
      /**
       * @description What the engine is unsure of in its own result: `colour`, `exposure`, `scene` or `movement`. Later releases may
       *     add others. A picture with any has the check `doubtful`.
       * @default []
       */
      doubts: string[];
      /**
       * @description Null for a single photo.
       * @default null
       */
      merge: components["schemas"]["Merge"] | null;
    };
    /** @description The settings here apply to every item that does not give its own. */
    CreateBatch: {
      /** @description At most 50, or with `group_brackets` as many as make 50 sets and singles. */
      items: components["schemas"]["BatchPhoto"][];
      /**
       * @description Sort the items, each with a `source_asset_id`, into brackets and singles, and make one job of each. A
       *     bracket has the settings of its first item. `POST /source-assets/groups` shows the groups beforehand.
       */
      group_brackets?: boolean | null;
      /** @description Bring the interiors among its `pro_capture` jobs to one brightness and white. */
      match?: boolean | null;
      workflow?: components["schemas"]["Workflow"] | null;
      capture_type?: components["schemas"]["CaptureType"] | null;
      /** @description Required for staging a photo, and not allowed otherwise. */
      mode?: components["schemas"]["Mode"] | null;
      /**
       * @description The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
       *     staging, and `adjust` to `pro_capture`.
       */
      style_profile?: string | null;
      /**
       * @description Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
       *     rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
       *     itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
       */
      room_types?: components["schemas"]["RoomTypeOrAuto"][] | null;
      /**
       * @description Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
       *     `pro_capture`.
       */
      style_preset?: components["schemas"]["StylePreset"] | null;
      /** @description Also return a second approved picture, if one can be had. It costs nothing more. */
      include_alternates?: boolean | null;
      /** @description Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's. */
      instructions?: string | null;
      /**
       * @description A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
       *     regenerate, an empty string drops the parent's.
       */
      label?: string | null;
      output?: components["schemas"]["OutputLimits"] | null;
      /**
       * @description Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
       *     whose look is then kept.
       */
      adjust?: components["schemas"]["Adjust"] | null;
      /**
       * @description Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
       *     regenerate they replace the parent's, but for its blurs, which always stay.
       */
      regions?: components["schemas"]["Region"][] | null;
      /** @description Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan. */
      enhance?: boolean | null;
      /** @description Your own identifier, echoed back. Jobs can be listed by it. */
      reference?: string | null;
      metadata?: components["schemas"]["Metadata"] | null;
      webhook?: components["schemas"]["WebhookOverride"] | null;
      /**
       * @description Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
       *     a page of the photo was revoked, or the parent canceled or erased.
       */
      public_original?: boolean | null;
      /**
       * @description Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
       *     uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
       */
      provider_trial?: components["schemas"]["ProviderName"] | null;
      /** @description Only with a test key. */
      testing?: components["schemas"]["Testing"] | null;
    };
    /** @description A job for the photo at `source_url`, with `source_asset_id`, or merged from `source_asset_ids`: exactly one. */
    CreateGeneration: {
      /**
       * Format: uri
       * @description A public https URL of a photo of up to 100 MB.
       */
      source_url?: string | null;
      /** @description The `source_asset_id` of a ready ingest. */
      source_asset_id?: string | null;
      /** @description Exposures of one view, in any order, to be merged into one picture. They are one job. */
      source_asset_ids?: string[] | null;
      workflow: components["schemas"]["Workflow"];
      capture_type: components["schemas"]["CaptureType"];
      /** @description Required for staging a photo, and not allowed otherwise. */
      mode?: components["schemas"]["Mode"] | null;
      /**
       * @description The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
       *     staging, and `adjust` to `pro_capture`.
       */
      style_profile?: string | null;
      /**
       * @description Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
       *     rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
       *     itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
       */
      room_types?: components["schemas"]["RoomTypeOrAuto"][] | null;
      /**
       * @description Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
       *     `pro_capture`.
       */
      style_preset?: components["schemas"]["StylePreset"] | null;
      /** @description Also return a second approved picture, if one can be had. It costs nothing more. */
      include_alternates?: boolean | null;
      /** @description Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's. */
      instructions?: string | null;
      /**
       * @description A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
       *     regenerate, an empty string drops the parent's.
       */
      label?: string | null;
      output?: components["schemas"]["OutputLimits"] | null;
      /**
       * @description Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
       *     whose look is then kept.
       */
      adjust?: components["schemas"]["Adjust"] | null;
      /**
       * @description Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
       *     regenerate they replace the parent's, but for its blurs, which always stay.
       */
      regions?: components["schemas"]["Region"][] | null;
      /** @description Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan. */
      enhance?: boolean | null;
      /** @description Your own identifier, echoed back. Jobs can be listed by it. */
      reference?: string | null;
      metadata?: components["schemas"]["Metadata"] | null;
      webhook?: components["schemas"]["WebhookOverride"] | null;
      /**
       * @description Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
       *     a page of the photo was revoked, or the parent canceled or erased.
       */
      public_original?: boolean | null;
      /**
       * @description Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
       *     uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
       */
      provider_trial?: components["schemas"]["ProviderName"] | null;
      /** @description Only with a test key. */
      testing?: components["schemas"]["Testing"] | null;
    };
    /**
     * @description A job for a photo inside the request. Objects are sent as JSON text or by paths such as `output[max_edge]`, and
     *     `room_types` as repeated fields, a JSON array or a comma list.
     */
    CreateGenerationForm: {
      /**
       * Format: binary
       * @description A photo of up to 4 MiB. Its name and declared type do not matter.
       */
      file: string;
      workflow: components["schemas"]["Workflow"];
      capture_type: components["schemas"]["CaptureType"];
      /** @description Required for staging a photo, and not allowed otherwise. */
      mode?: components["schemas"]["Mode"] | null;
      /**
       * @description The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
       *     staging, and `adjust` to `pro_capture`.
       */
      style_profile?: string | null;
      /**
       * @description Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
       *     rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
       *     itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
       */
      room_types?: components["schemas"]["RoomTypeOrAuto"][] | null;
      /**
       * @description Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
       *     `pro_capture`.
       */
      style_preset?: components["schemas"]["StylePreset"] | null;
      /** @description Also return a second approved picture, if one can be had. It costs nothing more. */
      include_alternates?: boolean | null;
      /** @description Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's. */
      instructions?: string | null;
      /**
       * @description A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
       *     regenerate, an empty string drops the parent's.
       */
      label?: string | null;
      output?: components["schemas"]["OutputLimits"] | null;
      /**
       * @description Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
       *     whose look is then kept.
       */
      adjust?: components["schemas"]["Adjust"] | null;
      /**
       * @description Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
       *     regenerate they replace the parent's, but for its blurs, which always stay.
       */
      regions?: components["schemas"]["Region"][] | null;
      /** @description Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan. */
      enhance?: boolean | null;
      /** @description Your own identifier, echoed back. Jobs can be listed by it. */
      reference?: string | null;
      metadata?: components["schemas"]["Metadata"] | null;
      webhook?: components["schemas"]["WebhookOverride"] | null;
      /**
       * @description Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
       *     a page of the photo was revoked, or the parent canceled or erased.
       */
      public_original?: boolean | null;
      /**
       * @description Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
       *     uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
       */
      provider_trial?: components["schemas"]["ProviderName"] | null;
      /** @description Only with a test key. */
      testing?: components["schemas"]["Testing"] | null;
    };
    CreateKey: {
      name?: string | null;
      scopes?: components["schemas"]["Scope"][] | null;
      /** Format: uint32 */
      expires_in_days?: number | null;
      /** @description Addresses or CIDR ranges. An empty list allows every address. */
      allowed_ips?: string[] | null;
      /** @description Limits of this key alone, named as in the usage summary. The organization's still apply. */
      rate_limits?: {
        [key: string]: number;
      } | null;
      /** @description A sandbox key, whose jobs are free and call no provider. */
      test?: boolean | null;
    };
    /** @description Exactly one of `source_url` and `upload`. */
    CreateSourceAsset: {
      /**
       * Format: uri
       * @description A public https URL of a photo of up to 100 MB.
       */
      source_url?: string | null;
      upload?: components["schemas"]["UploadRequest"] | null;
    };
    CreateStyleProfile: {
      /** @description Letters, digits, spaces, `-` and `_`. Letter case is ignored when it is looked up. */
      name: string;
      /** @description Required, unless the profile has `adjust`. It is then `modern` unless set. */
      style_preset?: components["schemas"]["StylePreset"] | null;
      instructions?: string | null;
      label?: string | null;
      adjust?: components["schemas"]["Adjust"] | null;
      /** @description Correct each photo before it is staged, unless a job says otherwise. */
      enhance?: boolean | null;
    };
    /** @description One try at a delivery. */
    DeliveryAttempt: {
      /** Format: date-time */
      attempted_at: string;
      /**
       * Format: uint16
       * @description Null when no answer came.
       */
      status_code: number | null;
      /** @description Null on success. */
      error: string | null;
      /** Format: uint64 */
      duration_ms: number;
    };
    /**
     * @description Where a delivery stands.
     * @enum {string}
     */
    DeliveryStatus: "pending" | "delivered" | "failed";
    EnsureAccount: {
      email: string;
      /** @description The organization's name. The address stands in if there is none. */
      name?: string | null;
    };
    ErasedSource: {
      source_asset_id: string;
      /** Format: date-time */
      erased_at: string;
    };
    /**
     * @description Why a request was refused. Later releases may add codes.
     * @enum {string}
     */
    ErrorCode:
      | "bad_request"
      | "unauthorized"
      | "insufficient_credits"
      | "forbidden"
      | "not_found"
      | "method_not_allowed"
      | "idempotency_conflict"
      | "not_cancelable"
      | "conflict"
      | "payload_too_large"
      | "validation_error"
      | "source_not_ready"
      | "rate_limited"
      | "internal_error"
      | "service_unavailable";
    ErrorDetail: {
      code: components["schemas"]["ErrorCode"];
      message: string;
      /** @description Whether the same request may succeed later. */
      retryable: boolean;
      /**
       * Format: uint64
       * @description Seconds to wait first, as in the `Retry-After` header.
       */
      retry_after: number | null;
      request_id: string;
      /** @description Every fault of a `validation_error`. */
      details: components["schemas"]["Fault"][];
    };
    /** @description The body of every refusal. */
    ErrorEnvelope: {
      error: components["schemas"]["ErrorDetail"];
    };
    /** @description What a request would cost if it were sent now and succeeded. */
    Estimate: {
      billable: boolean;
      /** @description Whether an earlier result would be reused. A `source_url` is not fetched, so for one this is always false. */
      cached: boolean;
      sandbox: boolean;
      /** @description False if a create would be refused with 402. */
      within_quota: boolean;
      unit_price_usd: number;
      amount_usd: number;
      config_fingerprint: string;
      /** @description Fields of the request that were not understood, and an `auto` that this service cannot serve. */
      warnings: string[];
    };
    /**
     * @description What a webhook announces.
     * @enum {string}
     */
    EventType: "generation.completed" | "generation.failed" | "batch.completed" | "webhook.test";
    /** @description Why the work failed. Failed work is never billed. */
    Failure: {
      code: components["schemas"]["FailureCode"];
      message: string;
      /** @description Whether the same request, under a new idempotency key, may succeed. */
      retryable: boolean;
    };
    /**
     * @description The cause of a failure. Later releases may add codes.
     * @enum {string}
     */
    FailureCode:
      | "unsupported_format"
      | "corrupt_image"
      | "image_too_large"
      | "image_too_small"
      | "source_fetch_failed"
      | "source_unavailable"
      | "upload_expired"
      | "not_equirectangular"
      | "brackets_do_not_match"
      | "nothing_to_edit"
      | "room_not_recognized"
      | "output_too_large"
      | "provider_not_configured"
      | "weights_unavailable"
      | "signing_failed"
      | "content_moderated"
      | "all_providers_failed"
      | "no_approved_output"
      | "insufficient_credits"
      | "timed_out"
      | "canceled"
      | "internal_error";
    /** @description One thing wrong with one field. */
    Fault: {
      field: string;
      message: string;
    };
    /** @description One fault in one candidate picture. */
    Finding: {
      /**
       * Format: uint32
       * @description Which of the job's candidates had it, from 1.
       */
      candidate: number;
      /**
       * @description Such as `opening_lost`, `opening_added`, `fixture_lost`, `mirrored` or `task_not_done`. Later releases may add
       *     kinds.
       */
      kind: string;
      /** @description What it concerns, such as `window` or `door`, if the backbone could tell. Later releases may add parts. */
      part?: string | null;
      box: components["schemas"]["Area"];
      /**
       * Format: float
       * @description From 0 to 1. That of a second opinion is the model's own estimate.
       */
      confidence: number;
      /** @description What is wrong and where, in a sentence. */
      message: string;
      found_by: components["schemas"]["Reviewer"];
      /** @description The vision model's own words, for a fault that it found. */
      detail: string | null;
      /** @description The finding was doubtful, and the second opinion approved the candidate in spite of it. */
      overruled: boolean;
    };
    /** @description A generation job. */
    Generation: {
      job_id: string;
      /** @description The job that this one was regenerated from. */
      parent_job_id: string | null;
      batch_id: string | null;
      /** @description Null until the photo has been ingested. For a bracket it is one of the frames: the best, once the job has run. */
      source_asset_id: string | null;
      /** @description The frames of a bracket. Empty for a single photo. */
      source_asset_ids?: string[];
      /** @description Whether its brightness and white follow those of its listing. */
      matched?: boolean;
      status: components["schemas"]["JobStatus"];
      workflow: components["schemas"]["Workflow"];
      capture_type: components["schemas"]["CaptureType"];
      /** @description The mode of a staged photo, the capture type of a panorama or floor plan, and null for `pro_capture`. */
      mode: string | null;
      /** @description With `auto`, the room that was recognised, and empty until then. */
      room_types: components["schemas"]["RoomType"][];
      /** @description Whether the room type `auto` was asked for. */
      auto_room?: boolean;
      /**
       * @description Null until the photo has been looked at, and in a service without the vision backbone.
       * @default null
       */
      seen: components["schemas"]["Seen"] | null;
      style_preset: components["schemas"]["StylePreset"] | null;
      style_profile: string | null;
      /**
       * Format: uint32
       * @description The version of the style profile that the job used.
       */
      style_profile_version: number | null;
      instructions: string | null;
      label: string | null;
      output: components["schemas"]["OutputLimits"];
      /** @description As asked for, with what the style profile or the parent job supplied. */
      adjust?: components["schemas"]["Adjust"];
      /** @description As asked for, with those that the parent job supplied. */
      regions?: components["schemas"]["Region"][];
      /** @description Whether the photo is corrected before it is staged. */
      enhance?: boolean;
      include_alternates: boolean;
      reference: string | null;
      metadata: components["schemas"]["Metadata"] | null;
      /** @description Made with a test key: free, and never staged by a model. */
      sandbox: boolean;
      /** @description False again once the page was revoked, or the job canceled or erased. */
      public_original: boolean;
      /** @description A lasting public page with the original beside the result, once the job has succeeded. Null when revoked. */
      disclosure_url: string | null;
      progress: components["schemas"]["Progress"];
      timings: components["schemas"]["Timings"];
      failure: components["schemas"]["Failure"] | null;
      /**
       * @description Null unless a candidate for its pictures was reviewed.
       * @default null
       */
      review: components["schemas"]["ReviewInfo"] | null;
      /** @description What the review found wrong with the job's candidates so far, in their order. A job can succeed and have some. */
      findings?: components["schemas"]["Finding"][];
      /** @description The primary picture first, then at most one alternate. Empty once they have expired or been erased. */
      outputs: components["schemas"]["GenerationOutput"][];
      /** @description Whether the job had outputs that are now gone. */
      outputs_expired: boolean;
      /**
       * Format: date-time
       * @description When the outputs are deleted. Null while a disclosure link keeps them.
       */
      outputs_expire_at: string | null;
      /** Format: date-time */
      erased_at: string | null;
      /** @description Fields of the request that were not understood, and a photo that had to be reduced. */
      warnings: string[];
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      completed_at: string | null;
      /** Format: date-time */
      updated_at: string;
    };
    /** @description The job as a GET returns it, plus `event_type`. */
    GenerationEvent: {
      event_type: components["schemas"]["EventType"];
      job_id: string;
      /** @description The job that this one was regenerated from. */
      parent_job_id: string | null;
      batch_id: string | null;
      /** @description Null until the photo has been ingested. For a bracket it is one of the frames: the best, once the job has run. */
      source_asset_id: string | null;
      /** @description The frames of a bracket. Empty for a single photo. */
      source_asset_ids?: string[];
      /** @description Whether its brightness and white follow those of its listing. */
      matched?: boolean;
      status: components["schemas"]["JobStatus"];
      workflow: components["schemas"]["Workflow"];
      capture_type: components["schemas"]["CaptureType"];
      /** @description The mode of a staged photo, the capture type of a panorama or floor plan, and null for `pro_capture`. */
      mode: string | null;
      /** @description With `auto`, the room that was recognised, and empty until then. */
      room_types: components["schemas"]["RoomType"][];
      /** @description Whether the room type `auto` was asked for. */
      auto_room?: boolean;
      /**
       * @description Null until the photo has been looked at, and in a service without the vision backbone.
       * @default null
       */
      seen: components["schemas"]["Seen"] | null;
      style_preset: components["schemas"]["StylePreset"] | null;
      style_profile: string | null;
      /**
       * Format: uint32
       * @description The version of the style profile that the job used.
       */
      style_profile_version: number | null;
      instructions: string | null;
      label: string | null;
      output: components["schemas"]["OutputLimits"];
      /** @description As asked for, with what the style profile or the parent job supplied. */
      adjust?: components["schemas"]["Adjust"];
      /** @description As asked for, with those that the parent job supplied. */
      regions?: components["schemas"]["Region"][];
      /** @description Whether the photo is corrected before it is staged. */
      enhance?: boolean;
      include_alternates: boolean;
      reference: string | null;
      metadata: components["schemas"]["Metadata"] | null;
      /** @description Made with a test key: free, and never staged by a model. */
      sandbox: boolean;
      /** @description False again once the page was revoked, or the job canceled or erased. */
      public_original: boolean;
      /** @description A lasting public page with the original beside the result, once the job has succeeded. Null when revoked. */
      disclosure_url: string | null;
      progress: components["schemas"]["Progress"];
      timings: components["schemas"]["Timings"];
      failure: components["schemas"]["Failure"] | null;
      /**
       * @description Null unless a candidate for its pictures was reviewed.
       * @default null
       */
      review: components["schemas"]["ReviewInfo"] | null;
      /** @description What the review found wrong with the job's candidates so far, in their order. A job can succeed and have some. */
      findings?: components["schemas"]["Finding"][];
      /** @description The primary picture first, then at most one alternate. Empty once they have expired or been erased. */
      outputs: components["schemas"]["GenerationOutput"][];
      /** @description Whether the job had outputs that are now gone. */
      outputs_expired: boolean;
      /**
       * Format: date-time
       * @description When the outputs are deleted. Null while a disclosure link keeps them.
       */
      outputs_expire_at: string | null;
      /** Format: date-time */
      erased_at: string | null;
      /** @description Fields of the request that were not understood, and a photo that had to be reduced. */
      warnings: string[];
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      completed_at: string | null;
      /** Format: date-time */
      updated_at: string;
    };
    /** @description The settings of a job. On regenerate, those left out are inherited from the parent. */
    GenerationOptions: {
      /** @description Required for staging a photo, and not allowed otherwise. */
      mode?: components["schemas"]["Mode"] | null;
      /**
       * @description The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
       *     staging, and `adjust` to `pro_capture`.
       */
      style_profile?: string | null;
      /**
       * @description Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
       *     rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
       *     itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
       */
      room_types?: components["schemas"]["RoomTypeOrAuto"][] | null;
      /**
       * @description Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
       *     `pro_capture`.
       */
      style_preset?: components["schemas"]["StylePreset"] | null;
      /** @description Also return a second approved picture, if one can be had. It costs nothing more. */
      include_alternates?: boolean | null;
      /** @description Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's. */
      instructions?: string | null;
      /**
       * @description A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
       *     regenerate, an empty string drops the parent's.
       */
      label?: string | null;
      output?: components["schemas"]["OutputLimits"] | null;
      /**
       * @description Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
       *     whose look is then kept.
       */
      adjust?: components["schemas"]["Adjust"] | null;
      /**
       * @description Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
       *     regenerate they replace the parent's, but for its blurs, which always stay.
       */
      regions?: components["schemas"]["Region"][] | null;
      /** @description Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan. */
      enhance?: boolean | null;
      /** @description Your own identifier, echoed back. Jobs can be listed by it. */
      reference?: string | null;
      metadata?: components["schemas"]["Metadata"] | null;
      webhook?: components["schemas"]["WebhookOverride"] | null;
      /**
       * @description Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
       *     a page of the photo was revoked, or the parent canceled or erased.
       */
      public_original?: boolean | null;
      /**
       * @description Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
       *     uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
       */
      provider_trial?: components["schemas"]["ProviderName"] | null;
      /** @description Only with a test key. */
      testing?: components["schemas"]["Testing"] | null;
    };
    /** @description A finished picture. */
    GenerationOutput: {
      output_id: string;
      /** Format: uint32 */
      rank: number;
      is_primary: boolean;
      /**
       * Format: uri
       * @description Signed anew on every read of the job.
       */
      image_url: string;
      /**
       * Format: uri
       * @description The same picture as a JPEG of at most 512 pixels a side.
       */
      preview_url: string;
      /**
       * Format: date-time
       * @description When both links stop working.
       */
      expires_at: string;
      /** @description Reused, free, from an earlier job with the same source and configuration. */
      cached: boolean;
      format: components["schemas"]["ImageFormat"];
      /** Format: uint32 */
      width: number;
      /** Format: uint32 */
      height: number;
      /** Format: uint64 */
      bytes: number;
      /** @description Null for a staged picture, unless its photo was corrected or merged first. */
      corrections: components["schemas"]["Corrections"] | null;
      /** @description Null unless a model staged the picture, like `provider` and `model`. */
      review: components["schemas"]["ReviewScores"] | null;
      /**
       * @description `sure` or `doubtful`. Null, like `composition`, unless a model staged the picture, or if an earlier release did.
       * @default null
       */
      assurance: components["schemas"]["Assurance"] | null;
      /** @default null */
      composition: components["schemas"]["Composition"] | null;
      provider: string | null;
      model: string | null;
      /**
       * @description Warnings about the picture. Usually there are none.
       * @default []
       */
      checks: components["schemas"]["Check"][];
      /** @description Whether the file carries a signed C2PA manifest. */
      content_credentials?: boolean;
      /** Format: date-time */
      created_at: string;
    };
    /** @description One page of a listing. */
    GenerationPage: {
      items: components["schemas"]["Generation"][];
      /** @description Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one. */
      next_cursor: string | null;
    };
    /** @description Photos to sort into brackets and singles. */
    GroupSourceAssets: {
      /** @description The `source_asset_id` of each ready ingest. */
      source_asset_ids: string[];
    };
    Health: {
      /** @description Always `ok`. */
      status: string;
      /** @description The release of Restage. */
      version: string;
    };
    /**
     * @description The file format of an output.
     * @enum {string}
     */
    ImageFormat: "jpeg" | "png" | "webp";
    /**
     * @description Where an ingest stands. `ready` and `failed` are final.
     * @enum {string}
     */
    IngestStatus: "queued" | "ingesting" | "ready" | "failed";
    /** @description A key that was just made. */
    IssuedKey: {
      /** @description The part of the key between `kat_live_` or `kat_test_` and the dot. */
      key_id: string;
      name: string;
      status: components["schemas"]["KeyStatus"];
      test: boolean;
      scopes: components["schemas"]["Scope"][];
      /** @description Empty allows every address. */
      allowed_ips: string[];
      rate_limits: {
        [key: string]: number;
      };
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      expires_at: string | null;
      /** Format: date-time */
      revoked_at: string | null;
      /** @description Shown this once. It is null on a replay. */
      api_key: string | null;
    };
    /** @description `total` and `regenerate_count` count jobs created in the period; the others count jobs that ended in it. */
    JobCounts: {
      /** Format: uint64 */
      total: number;
      /** Format: uint64 */
      succeeded: number;
      /** Format: uint64 */
      failed: number;
      /** Format: uint64 */
      outputs_returned: number;
      /** Format: uint64 */
      regenerate_count: number;
      /** Format: uint64 */
      cache_hit_count: number;
    };
    /**
     * @description Where a job stands. `succeeded` and `failed` are final.
     * @enum {string}
     */
    JobStatus: "ingesting" | "queued" | "running" | "succeeded" | "failed";
    /** @description A key, without its secret. */
    Key: {
      /** @description The part of the key between `kat_live_` or `kat_test_` and the dot. */
      key_id: string;
      name: string;
      status: components["schemas"]["KeyStatus"];
      test: boolean;
      scopes: components["schemas"]["Scope"][];
      /** @description Empty allows every address. */
      allowed_ips: string[];
      rate_limits: {
        [key: string]: number;
      };
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      expires_at: string | null;
      /** Format: date-time */
      revoked_at: string | null;
    };
    /** @description One page of a listing. */
    KeyPage: {
      items: components["schemas"]["Key"][];
      /** @description Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one. */
      next_cursor: string | null;
    };
    /**
     * @description Only an `active` key is accepted.
     * @enum {string}
     */
    KeyStatus: "active" | "expired" | "revoked";
    /** @enum {string} */
    LedgerFormat: "json" | "csv";
    /** @description A check that holds for more than half of a listing's pictures, and for at least two. */
    ListingCheck: {
      code: components["schemas"]["CheckCode"];
      message: string;
      /**
       * Format: uint
       * @description How many pictures it holds for.
       */
      count: number;
      /**
       * Format: uint
       * @description How many there are, without alternates.
       */
      total: number;
    };
    /** @description One call to the API. */
    LoggedRequest: {
      /** @description The call's `X-Request-Id`. */
      request_id: string;
      key_id: string;
      method: string;
      path: string;
      /** Format: uint16 */
      status: number;
      error_code: components["schemas"]["ErrorCode"] | null;
      /** Format: uint64 */
      duration_ms: number;
      ip: string | null;
      /** Format: date-time */
      created_at: string;
    };
    /** @description One page of a listing. */
    LoggedRequestPage: {
      items: components["schemas"]["LoggedRequest"][];
      /** @description Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one. */
      next_cursor: string | null;
    };
    /**
     * @description The finish of a corrected photo. Alternates and regenerates go through them in this order.
     * @enum {string}
     */
    Look: "natural" | "airy" | "warm" | "crisp";
    /** @description How a bracket's exposures were merged. */
    Merge: {
      /** Format: uint */
      frames: number;
      /**
       * Format: double
       * @description From the darkest exposure to the brightest.
       */
      range_stops: number;
      /**
       * Format: double
       * @description The most that a frame had to be moved to line up.
       */
      shake_pixels: number;
      /**
       * Format: double
       * @description The share of the picture in which something moved, and which was taken from one frame.
       */
      moved_share: number;
      /**
       * Format: uint
       * @description How many of the frames were lit by a flash. The picture has their colour, and the light of the others.
       * @default 0
       */
      flash_frames: number;
    };
    /** @description Your own properties, echoed unchanged. At most 16 KB in all. */
    Metadata: {
      [key: string]: string | number | boolean | null;
    };
    /**
     * @description How a photo is staged: new furniture, new finishes as well, or clutter removed; or, for an exterior, a new
     *     sky or the light of dusk.
     * @enum {string}
     */
    Mode: "refurnish" | "renovate" | "clean" | "sky" | "twilight";
    /** @description A listing portal's limits on a picture. */
    OutputLimits: {
      /** @description JPEG unless set. */
      format?: components["schemas"]["ImageFormat"] | null;
      /**
       * Format: uint32
       * @description The most pixels along the longer side. A smaller photo is never enlarged.
       */
      max_edge?: number | null;
      /**
       * Format: uint64
       * @description The largest file. Quality is lowered first, then size.
       */
      max_bytes?: number | null;
    };
    PhotoForm: {
      /**
       * Format: binary
       * @description A photo of up to 4 MiB. Its name and declared type do not matter.
       */
      file: string;
    };
    /** @description A small, stamped and free picture of what a `pro_capture` job would make. It is not a job. */
    Preview: {
      preview_id: string;
      status: components["schemas"]["JobStatus"];
      /** @description As asked for, with what the style profile or the parent job supplied. */
      adjust: components["schemas"]["Adjust"];
      /** @description Null unless it has succeeded. */
      picture: components["schemas"]["PreviewPicture"] | null;
      failure: components["schemas"]["Failure"] | null;
      /** @description Fields of the request that were not understood. */
      warnings: string[];
      /**
       * Format: date-time
       * @description From then on, the preview is a 404.
       */
      expires_at: string;
    };
    PreviewPicture: {
      /** @description A JPEG of at most 640 pixels a side. */
      image_base64: string;
      /** Format: uint32 */
      width: number;
      /** Format: uint32 */
      height: number;
      corrections: components["schemas"]["Corrections"] | null;
      /** @description Without `too_small` and `blurred`, which only the full picture can tell. */
      checks: components["schemas"]["Check"][];
    };
    Progress: {
      stage: components["schemas"]["Stage"];
      /**
       * Format: uint32
       * @description Which candidate picture is being made, from 1. It is 0 until work starts.
       */
      attempt: number;
      /** @description Present while the job is `queued` because no provider can take it. */
      waiting?: components["schemas"]["ProviderWait"] | null;
    };
    /** @description The figures are null for a provider that was not called. */
    ProviderHealth: {
      provider: components["schemas"]["ProviderName"];
      status: components["schemas"]["ProviderStatus"];
      /**
       * Format: double
       * @description The share of calls that got an answer, be it a picture or a moderation refusal.
       */
      success_rate: number | null;
      /**
       * Format: double
       * @description The share of its pictures that the review approved.
       */
      approval_rate: number | null;
      /** Format: int64 */
      mean_latency_ms: number | null;
    };
    /** @description One page of a listing. */
    ProviderHealthPage: {
      items: components["schemas"]["ProviderHealth"][];
      /** @description Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one. */
      next_cursor: string | null;
    };
    /**
     * @description A vendor of image editing.
     * @enum {string}
     */
    ProviderName: "openai" | "gemini" | "bfl" | "fal" | "luma" | "bedrock";
    /**
     * @description `down` if every call in the latest five busy minutes failed, `degraded` if over a fifth did in the hour.
     * @enum {string}
     */
    ProviderStatus: "healthy" | "degraded" | "down" | "unknown";
    /** @description Every provider is busy or briefly down. The job goes on by itself, for up to an hour from its creation. */
    ProviderWait: {
      /** @description A sentence for each provider. */
      reason: string;
      /**
       * Format: date-time
       * @description When the providers are next looked at.
       */
      retry_at: string;
    };
    RateLimits: {
      /** Format: uint32 */
      create_generation_per_minute: number;
      /** Format: uint32 */
      regenerate_generation_per_minute: number;
      /** Format: uint32 */
      get_generation_per_minute: number;
      /** Format: uint32 */
      usage_summary_per_minute: number;
      /** Format: uint32 */
      billing_events_per_minute: number;
      /** Format: uint32 */
      source_url_fetch_per_minute: number;
      /**
       * Format: uint32
       * @default 0
       */
      preview_per_minute: number;
      /** Format: uint32 */
      max_concurrent_jobs: number;
      /**
       * Format: uint32
       * @default 0
       */
      max_concurrent_ingests: number;
    };
    /** @description An area of the photo, and what is to become of it. */
    Region: {
      action: components["schemas"]["RegionAction"];
      /** @description Its corners in order, each `[x, y]` in fractions from 0 to 1 of the upright photo, from its top left. */
      polygon: number[][];
    };
    /**
     * @description With any `edit` region, only those may change. A `keep` region may not, even inside one. `blur` hides what is
     *     there beyond recovery, before any provider sees the photo.
     * @enum {string}
     */
    RegionAction: "edit" | "keep" | "blur";
    /** @description Which review judges staged pictures. */
    ReviewInfo: {
      /** @description Null for a new deployment that has not yet been sent a photo. */
      method: components["schemas"]["ReviewMethod"] | null;
      /** @description How to get a better review, if there is one. */
      advice: string | null;
    };
    /**
     * @description `geometry` compares edges and colours. `backbone` also knows a window from a wardrobe, and needs the vision
     *     backbone's weights. Later releases may add methods.
     * @enum {string}
     */
    ReviewMethod: "geometry" | "backbone";
    /** @description How a staged picture compared with its original. Each score is from 0 to 1. */
    ReviewScores: {
      /**
       * Format: float
       * @description Overall. It ranks those of a job's outputs that have the same assurance.
       */
      score: number;
      /**
       * Format: float
       * @description The share of the original's frame that was kept.
       */
      framing: number;
      /**
       * Format: float
       * @description The share of the room's structure that survived.
       */
      structure: number;
      /**
       * Format: float
       * @description The share of the picture that changed.
       */
      change: number;
      /** @description The vision model that approved the picture, if one was asked and answered. */
      second_opinion: string | null;
      /**
       * @description Why the vision model gave no answer, in which case geometry alone approved the picture.
       * @default null
       */
      second_opinion_error: string | null;
      /**
       * @description Geometry had doubts, which the vision model overruled. They are among the job's `findings`.
       * @default false
       */
      overruled: boolean;
      /**
       * @description Null, like `method`, for a picture that an earlier release reviewed.
       * @default null
       */
      assurance: components["schemas"]["Assurance"] | null;
      /** @default null */
      method: components["schemas"]["ReviewMethod"] | null;
      /** @description What makes a `doubtful` picture worth a person's look, and where. */
      doubts?: components["schemas"]["Finding"][];
    };
    /**
     * @description What found a fault: Restage's own comparison of the two pictures, by either method, or a vision model.
     * @enum {string}
     */
    Reviewer: "geometry" | "second_opinion";
    /**
     * @description What a room is used for.
     * @enum {string}
     */
    RoomType:
      | "Living Room"
      | "Kitchen"
      | "Dining Room"
      | "Bathroom"
      | "Shower"
      | "Toilet"
      | "Bedroom"
      | "Children's Room"
      | "Hallway"
      | "Office"
      | "Closet"
      | "Laundry"
      | "Basement"
      | "Attic"
      | "Garage"
      | "Balcony"
      | "Terrace"
      | "Garden"
      | "Exterior"
      | "Gym"
      | "Sauna"
      | "Pool"
      | "Staircase"
      | "Utility Room"
      | "Studio"
      | "Library"
      | "Wine Cellar"
      | "Home Theater";
    /**
     * @description What a room is used for, or `auto` for the room that the photo shows.
     * @enum {string}
     */
    RoomTypeOrAuto:
      | "Living Room"
      | "Kitchen"
      | "Dining Room"
      | "Bathroom"
      | "Shower"
      | "Toilet"
      | "Bedroom"
      | "Children's Room"
      | "Hallway"
      | "Office"
      | "Closet"
      | "Laundry"
      | "Basement"
      | "Attic"
      | "Garage"
      | "Balcony"
      | "Terrace"
      | "Garden"
      | "Exterior"
      | "Gym"
      | "Sauna"
      | "Pool"
      | "Staircase"
      | "Utility Room"
      | "Studio"
      | "Library"
      | "Wine Cellar"
      | "Home Theater"
      | "auto";
    RotateKey: {
      /**
       * Format: uint32
       * @description Without it the new key expires when the old one does.
       */
      expires_in_days?: number | null;
    };
    RotatedSecret: {
      /** @description Shown this once. It is null on a replay. */
      webhook_secret: string | null;
      /**
       * Format: date-time
       * @description Until then `webhook-signature` also carries a signature by the old secret.
       */
      previous_secret_expires_at: string;
    };
    /**
     * @description What a photo is corrected as: indoors, outdoors by day, or at twilight. `auto` leaves it to the service.
     * @enum {string}
     */
    SceneOrAuto: "auto" | "interior" | "exterior" | "dusk";
    /**
     * @description Something a key may do. A `write` scope does not include its `read`.
     * @enum {string}
     */
    Scope:
      "jobs:read" | "jobs:write" | "webhooks:read" | "webhooks:write" | "keys:read" | "keys:write" | "billing:read";
    /** @description What the vision backbone took the photo for, after its blurs. */
    Seen: {
      scene: components["schemas"]["SeenScene"];
      room: components["schemas"]["SeenRoom"];
      /**
       * Format: float
       * @description In the room, from 0 to 1.
       */
      confidence: number;
      /** @description Whether that is enough for the room type `auto`. */
      sure: boolean;
    };
    /**
     * @description What a photo shows. Later releases may add rooms.
     * @enum {string}
     */
    SeenRoom: "kitchen" | "bathroom" | "bedroom" | "living_room" | "dining_room" | "exterior" | "floorplan" | "other";
    /**
     * @description Indoors, outdoors by day, or outdoors at twilight. Later releases may add scenes.
     * @enum {string}
     */
    SeenScene: "interior" | "exterior" | "dusk";
    /** @description One submission of a photo. */
    SourceAsset: {
      ingest_id: string;
      status: components["schemas"]["IngestStatus"];
      /** @description What generations refer to, once ready. Equal files get the same id. */
      source_asset_id: string | null;
      failure: components["schemas"]["Failure"] | null;
      /** @description Where to send the file, while a direct upload is awaited. */
      upload: components["schemas"]["UploadLink"] | null;
      /**
       * Format: uint32
       * @description Upright, in pixels.
       */
      width: number | null;
      /** Format: uint32 */
      height: number | null;
      /** @description A signed link to the photo as an upright sRGB JPEG without GPS. Null once it has expired or been erased. */
      original_url: string | null;
      /** @description Fields of the request that were not understood, and a photo that had to be reduced. */
      warnings: string[];
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      completed_at: string | null;
      /** Format: date-time */
      updated_at: string;
    };
    /** @description One page of a listing. */
    SourceAssetPage: {
      items: components["schemas"]["SourceAsset"][];
      /** @description Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one. */
      next_cursor: string | null;
    };
    /** @description One photo alone, or 2 to 9 exposures of one view. */
    SourceGroup: {
      /** @description Darkest first. */
      source_asset_ids: string[];
      /** @description The camera's JPEGs of those that are RAW files. Each is one photo with its RAW file, and needs no job. */
      twins?: components["schemas"]["Twin"][];
    };
    SourceGroups: {
      /** @description Every photo is in exactly one. They are in the order of their first photos in the request. */
      groups: components["schemas"]["SourceGroup"][];
    };
    /**
     * @description What is being done for a job. Later releases may add stages.
     * @enum {string}
     */
    Stage: "ingesting" | "queued" | "preparing" | "matching" | "enhancing" | "generating" | "reviewing" | "done";
    /**
     * @description A furnishing style.
     * @enum {string}
     */
    StylePreset:
      "modern" | "scandi" | "boho" | "country" | "industrial" | "mediterranean" | "luxury" | "eclectic" | "japandia";
    /** @description A house style. Name it in a job's `style_profile`; the job's own settings take precedence. */
    StyleProfile: {
      name: string;
      /**
       * Format: uint32
       * @description Rises by one with each change.
       */
      version: number;
      style_preset: components["schemas"]["StylePreset"];
      /** @description Given to the model along with a job's own instructions. */
      instructions: string | null;
      label: string | null;
      /** @description The only part that applies to `pro_capture`. The rest is for staging. */
      adjust?: components["schemas"]["Adjust"];
      /** @description Whether a photo is corrected before it is staged. */
      enhance?: boolean;
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      updated_at: string;
    };
    /** @description One page of a listing. */
    StyleProfilePage: {
      items: components["schemas"]["StyleProfile"][];
      /** @description Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one. */
      next_cursor: string | null;
    };
    Testing: {
      /** @description Ends the job with this failure, to rehearse your handling of it. */
      fail_with: components["schemas"]["FailureCode"];
    };
    Timings: {
      /**
       * Format: uint64
       * @description From creation until work started.
       */
      queue_ms: number | null;
      /**
       * Format: uint64
       * @description From then until the job ended.
       */
      processing_ms: number | null;
    };
    /** @description A photo that was taken in the same second as a RAW file, with the same exposure, of the same view. */
    Twin: {
      source_asset_id: string;
      raw_source_asset_id: string;
    };
    /** @description What is left out stays as it is. Null clears `instructions`, `label` or `adjust`. */
    UpdateStyleProfile: {
      style_preset?: components["schemas"]["StylePreset"] | null;
      instructions?: string | null;
      label?: string | null;
      /** @description It replaces the whole object. */
      adjust?: components["schemas"]["Adjust"] | null;
      enhance?: boolean | null;
    };
    /** @description What is left out stays as it is, and null clears. */
    UpdateWebhookSettings: {
      /** Format: uri */
      default_url?: string | null;
      /** @description Hosts such as `hooks.example.com` or `*.example.com`, each with an optional port. */
      allowlist?: string[] | null;
    };
    /** @description A link for one PUT of the whole file, which starts the ingest. */
    UploadLink: {
      /** Format: uri */
      url: string;
      /** @description Send these with the PUT. */
      headers: {
        [key: string]: string;
      };
      /** Format: date-time */
      expires_at: string;
    };
    /** @description Asks for a link to PUT the file to. */
    UploadRequest: {
      /**
       * Format: uint64
       * @description The file's exact size in bytes.
       */
      size: number;
    };
    /** @description An organization's use of the service in the current billing period. */
    UsageSummary: {
      access: components["schemas"]["AccessSummary"];
      billing_period: components["schemas"]["BillingPeriod"];
      usage: components["schemas"]["Consumption"];
      jobs: components["schemas"]["JobCounts"];
      rate_limits: components["schemas"]["RateLimits"];
    };
    /** @description A URL that gets the organization's events, in addition to a job's own URL or the default one. */
    Webhook: {
      webhook_id: string;
      url: string;
      description: string | null;
      /** @description Empty means every event. */
      events: components["schemas"]["EventType"][];
      enabled: boolean;
      /** @description Why it gets nothing: you disabled it, it answered 410, or it failed for five days. */
      disabled_reason: string | null;
      /**
       * Format: date-time
       * @description The first failure since its last success.
       */
      failing_since: string | null;
      /** Format: date-time */
      created_at: string;
      /** Format: date-time */
      updated_at: string;
    };
    /** @description One event on its way to one destination. It is kept for 30 days after it ends. */
    WebhookDelivery: {
      /** @description Also the `webhook-id` header of every attempt. */
      delivery_id: string;
      event_type: components["schemas"]["EventType"];
      job_id: string | null;
      batch_id: string | null;
      /** @description Null unless it goes to a subscribed endpoint. */
      webhook_id: string | null;
      /** @description Null if it goes to EventBridge. */
      url: string | null;
      status: components["schemas"]["DeliveryStatus"];
      /** @description Why no more attempts are made. */
      failure_reason: string | null;
      /** @description Oldest first. */
      attempts: components["schemas"]["DeliveryAttempt"][];
      /** Format: date-time */
      next_attempt_at: string | null;
      /** Format: date-time */
      created_at: string;
    };
    /** @description One page of a listing. */
    WebhookDeliveryPage: {
      items: components["schemas"]["WebhookDelivery"][];
      /** @description Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one. */
      next_cursor: string | null;
    };
    /** @description On a change, what is left out stays as it is. */
    WebhookFields: {
      /**
       * Format: uri
       * @description Required for a new endpoint.
       */
      url?: string | null;
      /** @description Null clears it. */
      description?: string | null;
      /** @description The events to send. Empty, as at first, means all of them. */
      events?: components["schemas"]["EventType"][] | null;
      /** @description True also revives an endpoint that was disabled for failing. */
      enabled?: boolean | null;
    };
    /** @description Sends this job's webhook here in place of the organization's default URL. */
    WebhookOverride: {
      /** Format: uri */
      url: string;
    };
    /** @description One page of a listing. */
    WebhookPage: {
      items: components["schemas"]["Webhook"][];
      /** @description Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one. */
      next_cursor: string | null;
    };
    WebhookSettings: {
      /** @description Gets the events of jobs that name no URL of their own. */
      default_url: string | null;
      /** @description The hosts that webhooks may go to. Empty allows every public host. */
      allowlist: string[];
    };
    /**
     * @description `staging` redraws a room with an image model; `pro_capture` corrects the photo and invents nothing.
     * @enum {string}
     */
    Workflow: "staging" | "pro_capture";
  };
  responses: never;
  parameters: never;
  requestBodies: never;
  headers: never;
  pathItems: never;
}
export type AccessSummary = components["schemas"]["AccessSummary"];
export type ActivateAccount = components["schemas"]["ActivateAccount"];
export type ActivatedAccount = components["schemas"]["ActivatedAccount"];
export type Adjust = components["schemas"]["Adjust"];
export type Area = components["schemas"]["Area"];
export type Assurance = components["schemas"]["Assurance"];
export type Batch = components["schemas"]["Batch"];
export type BatchEvent = components["schemas"]["BatchEvent"];
export type BatchItem = components["schemas"]["BatchItem"];
export type BatchPhoto = components["schemas"]["BatchPhoto"];
export type BatchStatus = components["schemas"]["BatchStatus"];
export type BillingEvent = components["schemas"]["BillingEvent"];
export type BillingEventPage = components["schemas"]["BillingEventPage"];
export type BillingPeriod = components["schemas"]["BillingPeriod"];
export type CaptureType = components["schemas"]["CaptureType"];
export type Check = components["schemas"]["Check"];
export type CheckCode = components["schemas"]["CheckCode"];
export type CodeSent = components["schemas"]["CodeSent"];
export type Composition = components["schemas"]["Composition"];
export type Consumption = components["schemas"]["Consumption"];
export type Corrections = components["schemas"]["Corrections"];
export type CreateBatch = components["schemas"]["CreateBatch"];
export type CreateGeneration = components["schemas"]["CreateGeneration"];
export type CreateGenerationForm = components["schemas"]["CreateGenerationForm"];
export type CreateKey = components["schemas"]["CreateKey"];
export type CreateSourceAsset = components["schemas"]["CreateSourceAsset"];
export type CreateStyleProfile = components["schemas"]["CreateStyleProfile"];
export type DeliveryAttempt = components["schemas"]["DeliveryAttempt"];
export type DeliveryStatus = components["schemas"]["DeliveryStatus"];
export type EnsureAccount = components["schemas"]["EnsureAccount"];
export type ErasedSource = components["schemas"]["ErasedSource"];
export type ErrorCode = components["schemas"]["ErrorCode"];
export type ErrorDetail = components["schemas"]["ErrorDetail"];
export type ErrorEnvelope = components["schemas"]["ErrorEnvelope"];
export type Estimate = components["schemas"]["Estimate"];
export type EventType = components["schemas"]["EventType"];
export type Failure = components["schemas"]["Failure"];
export type FailureCode = components["schemas"]["FailureCode"];
export type Fault = components["schemas"]["Fault"];
export type Finding = components["schemas"]["Finding"];
export type Generation = components["schemas"]["Generation"];
export type GenerationEvent = components["schemas"]["GenerationEvent"];
export type GenerationOptions = components["schemas"]["GenerationOptions"];
export type GenerationOutput = components["schemas"]["GenerationOutput"];
export type GenerationPage = components["schemas"]["GenerationPage"];
export type GroupSourceAssets = components["schemas"]["GroupSourceAssets"];
export type Health = components["schemas"]["Health"];
export type ImageFormat = components["schemas"]["ImageFormat"];
export type IngestStatus = components["schemas"]["IngestStatus"];
export type IssuedKey = components["schemas"]["IssuedKey"];
export type JobCounts = components["schemas"]["JobCounts"];
export type JobStatus = components["schemas"]["JobStatus"];
export type Key = components["schemas"]["Key"];
export type KeyPage = components["schemas"]["KeyPage"];
export type KeyStatus = components["schemas"]["KeyStatus"];
export type LedgerFormat = components["schemas"]["LedgerFormat"];
export type ListingCheck = components["schemas"]["ListingCheck"];
export type LoggedRequest = components["schemas"]["LoggedRequest"];
export type LoggedRequestPage = components["schemas"]["LoggedRequestPage"];
export type Look = components["schemas"]["Look"];
export type Merge = components["schemas"]["Merge"];
export type Metadata = components["schemas"]["Metadata"];
export type Mode = components["schemas"]["Mode"];
export type OutputLimits = components["schemas"]["OutputLimits"];
export type PhotoForm = components["schemas"]["PhotoForm"];
export type Preview = components["schemas"]["Preview"];
export type PreviewPicture = components["schemas"]["PreviewPicture"];
export type Progress = components["schemas"]["Progress"];
export type ProviderHealth = components["schemas"]["ProviderHealth"];
export type ProviderHealthPage = components["schemas"]["ProviderHealthPage"];
export type ProviderName = components["schemas"]["ProviderName"];
export type ProviderStatus = components["schemas"]["ProviderStatus"];
export type ProviderWait = components["schemas"]["ProviderWait"];
export type RateLimits = components["schemas"]["RateLimits"];
export type Region = components["schemas"]["Region"];
export type RegionAction = components["schemas"]["RegionAction"];
export type ReviewInfo = components["schemas"]["ReviewInfo"];
export type ReviewMethod = components["schemas"]["ReviewMethod"];
export type ReviewScores = components["schemas"]["ReviewScores"];
export type Reviewer = components["schemas"]["Reviewer"];
export type RoomType = components["schemas"]["RoomType"];
export type RoomTypeOrAuto = components["schemas"]["RoomTypeOrAuto"];
export type RotateKey = components["schemas"]["RotateKey"];
export type RotatedSecret = components["schemas"]["RotatedSecret"];
export type SceneOrAuto = components["schemas"]["SceneOrAuto"];
export type Scope = components["schemas"]["Scope"];
export type Seen = components["schemas"]["Seen"];
export type SeenRoom = components["schemas"]["SeenRoom"];
export type SeenScene = components["schemas"]["SeenScene"];
export type SourceAsset = components["schemas"]["SourceAsset"];
export type SourceAssetPage = components["schemas"]["SourceAssetPage"];
export type SourceGroup = components["schemas"]["SourceGroup"];
export type SourceGroups = components["schemas"]["SourceGroups"];
export type Stage = components["schemas"]["Stage"];
export type StylePreset = components["schemas"]["StylePreset"];
export type StyleProfile = components["schemas"]["StyleProfile"];
export type StyleProfilePage = components["schemas"]["StyleProfilePage"];
export type Testing = components["schemas"]["Testing"];
export type Timings = components["schemas"]["Timings"];
export type Twin = components["schemas"]["Twin"];
export type UpdateStyleProfile = components["schemas"]["UpdateStyleProfile"];
export type UpdateWebhookSettings = components["schemas"]["UpdateWebhookSettings"];
export type UploadLink = components["schemas"]["UploadLink"];
export type UploadRequest = components["schemas"]["UploadRequest"];
export type UsageSummary = components["schemas"]["UsageSummary"];
export type Webhook = components["schemas"]["Webhook"];
export type WebhookDelivery = components["schemas"]["WebhookDelivery"];
export type WebhookDeliveryPage = components["schemas"]["WebhookDeliveryPage"];
export type WebhookFields = components["schemas"]["WebhookFields"];
export type WebhookOverride = components["schemas"]["WebhookOverride"];
export type WebhookPage = components["schemas"]["WebhookPage"];
export type WebhookSettings = components["schemas"]["WebhookSettings"];
export type Workflow = components["schemas"]["Workflow"];
