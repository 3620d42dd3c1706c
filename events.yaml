# yaml-language-server: $schema=docs/events.schema.json
#
# The catalogue of Looker events. The structs, validators and docs are all built from this file.
#
# To add an event, put it under its topic or at the end of the file, then run `cargo check`:
#
#   pin_widget:                          # the name, exactly as Looker sends it
#     topic: dashboards                  # one of `topics`
#     trigger: Someone pinned a widget.
#     says: "pinned a widget to {dashboard_id}"   # optional: its line in `looker-events log`
#     attributes:                        # leave out if it has none
#       dashboard_id: {type: DashboardId, doc: Where the widget now sits.}
#
# Built-in types: text, bool, integer, count, number, seconds, milliseconds, timestamp, ip, list<T>.
# Inside {braces}, quote any text that contains a comma or a colon. docs/catalogue.md lists every key.
#
# Looker documents no types. Types, topics and sensitivity here are model-labelled from Google's
# descriptions and untested against a live instance.

common:
  id:
    type: EventId
    columns: [event.id, event_attribute.event_id, id]
    doc: The event's own number, which all its rows share.
  name:
    type: text
    columns: [event.name, name]
    doc: Which type of event this is.
  category:
    type: text
    columns: [event.category, category]
    doc: Looker's own grouping. Google does not say which event has which, so it is carried unchecked.
  created:
    type: timestamp
    columns: [event.created_time, event.created_at, created_at, created_time, created, event_created_raw, created_raw]
    doc: When it happened.
  user_id:
    type: UserId
    columns: [event.user_id, user.id]
    example: 3
    doc: Who acted. Under sudo this is the account being impersonated.
  sudo_user_id:
    type: UserId
    columns: [event.sudo_user_id, sudo_user_id]
    optional: true
    doc: The person really at the keyboard, if they were impersonating the account that acted.
  is_looker_employee:
    type: bool
    columns: [event.is_looker_employee, is_looker_employee]
    mark: Looker staff
    example: false
    doc: Whether the account that acted belongs to Looker's own staff.
  is_admin:
    type: bool
    columns: [event.is_admin, is_admin]
    doc: Whether the account that acted has admin rights.
  is_api_call:
    type: bool
    columns: [event.is_api_call, is_api_call]
    mark: API
    example: false
    doc: Whether the action came through the API rather than the browser.

types:
  # Database keys, known to be numbers.
  ConnectionId: {id: number, doc: A database connection.}
  EventId: {id: number, example: 1200001, doc: One recorded event.}
  GroupId:
    id: number
    names: {explore: group, id: group.id, fields: [group.name]}
    doc: A group of users.
  HistoryId: {id: number, doc: "One run of a query, as listed in the History Explore."}
  LookId:
    id: number
    called: Look
    names: {explore: look, id: look.id, fields: [look.title]}
    doc: "A Look, which is a saved query with its visualization."
  ModelSetId: {id: number, doc: The set of models that a role may use.}
  PermissionSetId: {id: number, doc: The set of permissions that a role grants.}
  RoleId:
    id: number
    names: {explore: role, id: role.id, fields: [role.name]}
    doc: "A role, which pairs a permission set with a model set."
  ScheduledPlanDestinationId: {id: number, called: schedule destination, doc: One place that a schedule delivers to.}
  ScheduledPlanId: {id: number, called: schedule, doc: A schedule for delivering content.}
  ScheduledTaskId: {id: number, doc: A task that the scheduler runs.}
  UserAttributeId: {id: number, doc: "A user attribute, which is a setting with a value per user or group."}
  UserId:
    id: number
    example: 7
    names: {explore: user, id: user.id, fields: [user.email, user.name], sensitive: personal}
    doc: A Looker user.

  # Identifiers that are, or may be, more than digits.
  AlertConditionId: {id: text, doc: The test that makes an alert fire.}
  AlertId: {id: text, doc: An alert on a dashboard tile.}
  ColorCollectionId: {id: text, example: brand-colors, doc: A collection of color palettes.}
  ConnectionName: {id: text, example: warehouse, doc: The name by which LookML refers to a database connection.}
  ContentId: {id: text, called: content item, doc: "A Look, dashboard or Explore. The event says which."}
  ContentMetadataId: {id: text, called: access record, doc: The record that holds a piece of content's access settings.}
  DashboardElementId: {id: text, called: tile, doc: A tile on a dashboard.}
  DashboardFilterId: {id: text, doc: A filter on a dashboard.}
  DashboardId:
    id: text
    names: {explore: dashboard, id: dashboard.id, fields: [dashboard.title]}
    doc: "A dashboard's number, or `model::name` for a LookML one."
  DashboardLayoutComponentId: {id: text, doc: One tile's place and size within a layout.}
  DashboardLayoutId: {id: text, doc: An arrangement of a dashboard's tiles.}
  DatagroupId: {id: text, doc: "A datagroup, which decides when caches and derived tables expire."}
  Dialect: {id: text, example: postgres, doc: Looker's name for a kind of database.}
  EmbedSecretId: {id: text, called: embed key, doc: One of the keys that sign embed URLs. It names the key and does not reveal it.}
  FavoriteId: {id: text, doc: One user's bookmark of one piece of content.}
  FolderId: {id: text, doc: A folder. Older events call it a space.}
  GitCredentialId: {id: text, doc: A stored login for a Git remote.}
  HomepageItemId: {id: text, doc: An entry on a curated homepage.}
  HomepageSectionId: {id: text, doc: A group of entries on a curated homepage.}
  IntegrationHubId: {id: text, called: Action Hub, doc: An Action Hub server.}
  LabsFeatureId: {id: text, called: Labs feature, doc: An experimental feature.}
  LegacyFeatureId: {id: text, doc: An old behaviour that admins can switch back on.}
  LoadSessionId: {id: text, example: 9f2c41d07be3, doc: One opening of a dashboard in a browser.}
  LookmlModelId: {id: text, example: shop, doc: The configuration of a LookML model.}
  MergeQueryId: {id: text, doc: A query that joins the results of other queries.}
  ModelName: {id: text, example: shop, doc: The name of a LookML model.}
  OauthApplicationId: {id: text, called: OAuth application, doc: An outside OAuth application through which Looker signs in to a database.}
  OauthClientGuid: {id: text, example: sheets-connector, doc: An app that signs in to Looker with OAuth.}
  Permission:
    id: text
    doc: Something that a role allows. Looker adds a few each year.
    known:
      - {name: access_data, doc: Seeing the data of the models in the role.}
      - see_lookml_dashboards
      - see_looks
      - see_user_dashboards
      - explore
      - create_table_calculations
      - create_custom_fields
      - can_create_forecast
      - can_override_vis_config
      - save_content
      - save_dashboards
      - save_looks
      - {name: create_public_looks, doc: Sharing a Look with anyone who has its link.}
      - download_with_limit
      - {name: download_without_limit, doc: Downloading results of any size.}
      - schedule_look_emails
      - schedule_external_look_emails
      - create_alerts
      - follow_alerts
      - send_to_s3
      - send_to_sftp
      - send_outgoing_webhook
      - send_to_integration
      - schedule_without_limit
      - see_sql
      - see_lookml
      - {name: develop, doc: Editing LookML.}
      - {name: deploy, doc: Putting LookML changes into production.}
      - {name: support_access_toggle, doc: "Letting Looker's support staff in, or shutting them out."}
      - manage_project_models
      - use_global_connections
      - manage_project_connections_restricted
      - manage_project_connections
      - see_ci
      - manage_ci
      - use_sql_runner
      - certify_content
      - clear_cache_refresh
      - see_drill_overlay
      - manage_schedules
      - {name: manage_spaces, doc: "Managing folders, which used to be called spaces."}
      - manage_homepage
      - manage_models
      - create_prefetches
      - {name: login_special_email, doc: Signing in with an email address and password although single sign-on is on.}
      - embed_browse_spaces
      - embed_save_shared_space
      - manage_embed_settings
      - manage_themes
      - manage_internal_themes
      - manage_privatelabel
      - see_alerts
      - see_queries
      - see_logs
      - see_users
      - {name: sudo, doc: Acting as another user.}
      - manage_groups
      - manage_roles
      - manage_user_attributes
      - see_schedules
      - {name: see_pdts, doc: Seeing the state of persistent derived tables.}
      - see_datagroups
      - update_datagroups
      - see_system_activity
      - see_admin
      - mobile_app_access
      - manage_modelsets_restricted
      - upload_data
      - create_self_service_from_table
      - gemini_in_looker
      - chat_with_agent
      - chat_with_explore
      - save_agents
      - publish_agent_externally
      - admin_agents
      - {name: administer, doc: Everything. Events are believed to show the Admin role this way.}
  ProjectId: {id: text, example: shop, doc: "A LookML project, known by its name."}
  QueryId: {id: text, doc: The definition of a query.}
  QueryTaskId: {id: text, example: 5be07a91c3d4, doc: A query running in the background.}
  RenderTaskId: {id: text, example: c81d4e2a60f7, doc: A job that draws content as an image or a PDF.}
  RunSessionId: {id: text, example: 3ad8806e1f52, doc: One refresh of an open dashboard.}
  ScheduledJobId: {id: text, example: 71e5b9c0d2a8, doc: One run of a schedule.}
  SqlInterfaceQueryId: {id: text, called: SQL Interface query, doc: A query that a client sent through the SQL Interface.}
  SqlQueryId: {id: text, called: SQL Runner query, doc: A query that someone wrote in SQL Runner.}
  SshServerId: {id: text, called: SSH server, doc: A host through which Looker tunnels to a database.}
  SshTunnelId: {id: text, called: SSH tunnel, doc: A tunnel from Looker to a database.}
  ThemeId: {id: text, doc: A visual theme for embedded content.}
  UploadId: {id: text, doc: A file uploaded to become a table.}
  VisType: {id: text, example: looker_line, doc: The kind of chart or table that shows a query's results.}

  # Enums. `open` marks a list that is only examples or likely spellings, so other values raise no finding.
  AccessLevel: {values: [view, edit], doc: What a user or group may do with a piece of content.}
  AuthMethod: {values: [email, api, saml, ldap, oidc, google, embed], open: true, doc: How someone proved who they are.}
  CertificationStatus:
    values:
      - certified
      - {name: revoked, doc: "The mark was withdrawn, which Looker does by itself when the content changes."}
    open: true
    doc: Whether content is marked as trusted.
  ConfigAction:
    values:
      - {name: enabled, doc: The feature was switched on.}
      - {name: disabled, doc: The feature was switched off.}
      - {name: modified, doc: The feature's settings were edited.}
    doc: What was done to a group of settings.
  ContentType: {values: [dashboard, look, board, folder, space, agent], open: true, doc: The kind of content that access settings belong to.}
  DriftReason:
    values: [{name: no_drift, doc: Looker found the tile unchanged.}]
    open: true
    doc: How a tile has changed since an alert was set on it.
  ExportFormat: {values: [csv, json, json_fe], open: true, doc: "The format of a query's results. `json_fe` is apparently no download."}
  MailType: {values: [scheduled task, password reset], open: true, doc: Why Looker sent an email.}
  PdtBuildStatus:
    values: [build_complete, build_ready, build_aborted, build_canceled, build_error]
    doc: How far the build of a persistent derived table got.
  PdtRegenStatus:
    values: [success, error_in_regen, skipped_pending_cron, skipped_invalid_connection, skipped_unwritable_schema]
    doc: How a pass over a connection's derived tables ended.
  PdtSource:
    values:
      - {name: regenerator, doc: Looker's background process for derived tables started the build.}
      - {name: query, doc: A query started the build.}
    doc: What started the build of a derived table.
  ProjectCreationType:
    values:
      - {name: blank, doc: The project started with no files.}
      - {name: generator, doc: Looker wrote the first LookML from the tables of a database.}
      - {name: clone, doc: The project started as a copy of a public Git repository.}
    doc: How a project began.
  ProjectFileType: {values: [view, model], open: true, doc: The kind of a file in a LookML project.}
  PullRequestMode: {values: ["off", links, recommended, required], doc: How strongly a project steers changes through pull requests.}
  QueryStatus:
    values:
      - {name: completed, aliases: [complete], doc: The query ran to its end.}   # the alias is the History Explore's spelling
      - {name: killed, doc: The query was stopped before its end.}
      - {name: error, doc: The query failed.}
      - cache_only_miss
    doc: How a query ended.
  ReplaceType: {values: [field, view, model, explore], doc: The kind of name that the Content Validator replaced.}
  UserCreationReason: {values: [login, license_setup, marketplace_setup, self_created], open: true, doc: Why Looker made an account without an admin.}
  ViewedContentType:
    values:
      - {name: dashboards-next, doc: A dashboard.}
      - {name: looks, doc: A Look.}
    open: true
    doc: The kind of content that someone opened.
  Workspace:
    values:
      - {name: prod, aliases: [production], doc: The deployed LookML.}
      - {name: dev, doc: A developer's own copy in Development Mode.}
    open: true
    doc: Whether work happened on production LookML or in Development Mode.

# An unlisted attribute is masked as a secret if its name has one of these words, also as a plural or joined to another.
# A listed attribute with such a name must state `sensitive`, which may be `none`.
secret_words: [password, passwd, pwd, passphrase, secret, token, jwt, credential, authorization, api_key, access_key, private_key]

topics:
  authentication: Signing in, failing to, and acting as someone else.
  credentials: Passwords, API keys and the other ways into an account.
  auth_settings: How the instance checks who people are.
  connected_apps: OAuth apps that sign in to Looker, and those that Looker signs in to.
  support_access: Letting Looker's support staff into the instance.
  users: Accounts and their life cycle.
  user_attributes: Per-user and per-group values, and access filters.
  groups: Groups and their members.
  roles: Roles, permission sets and model sets, and who holds them.
  content: Folders, favorites, homepages, certification and who may see what.
  dashboards: Making and changing dashboards.
  dashboard_performance: Timings that the browser reports while a dashboard loads.
  looks: Making, changing and finding Looks.
  queries: Running queries and downloading their results.
  schedules: Scheduled deliveries.
  alerts: Alerts on dashboard tiles.
  rendering: Drawing content as images and PDFs.
  mail: Email that Looker sends.
  projects: LookML projects, their files, models and Git history.
  connections: Database connections, SSH tunnels and uploaded tables.
  derived_tables: Persistent derived tables and datagroups.
  embedding: Looker inside other sites, and its themes.
  integrations: Actions, Action Hubs, extensions and mobile devices.
  conversations: Conversational Analytics and its data agents.
  settings: Settings of the whole instance.

# Attributes that several events share. An event takes them with `include: [name]`.
sets:
  new_alert:
    alert_id: {type: AlertId, optional: true, doc: "The new alert, unless making it failed."}
  alert:
    alert_id: {type: AlertId, doc: Which alert this is about.}
    cron: {type: text, pattern: '@\w+|(\S+ +){4}.+', example: "0 6 * * *", doc: "How often the alert is checked, as a cron expression."}
    followable: {type: bool, doc: Whether other people may subscribe to it.}
    public: {type: bool, doc: Whether other people can see it.}
    vis_type: {type: VisType, doc: How the tile under the alert is drawn.}
  alert_change:
    channel_destinations: {type: count, doc: How many Slack channels it notifies.}
    email_destinations: {type: count, sensitive: none, doc: How many email addresses it notifies.}
    total_destinations:
      type: count
      at_least: [channel_destinations, email_destinations]
      doc: How many places it notifies in all.
    embed_user: {type: bool, doc: Whether the person acting was an embed user.}
  alert_request:
    duration: {type: seconds, doc: How long Looker took over the request.}
    success: {type: bool, doc: Whether the request worked.}
  certification:
    certification_status: {type: CertificationStatus, optional: true, doc: The status after the change.}
    content_id: {type: ContentId, doc: The content whose status changed.}
    notes: {type: text, sensitive: personal, optional: true, example: Checked by finance, doc: The remark or reason recorded with the change.}
  connection:
    connection_id: {type: ConnectionId, doc: Which database connection this is about.}
    database: {type: text, optional: true, example: sales, doc: The database that it points at.}
    name: {type: ConnectionName, doc: What the connection is called.}
  content_access:
    content_metadata_id: {type: ContentMetadataId, doc: The content's access record.}
    content_type: {type: ContentType, doc: What sort of content it is.}
    group_id: {type: GroupId, optional: true, doc: "The group affected, if the grant is to a group."}
    user_id: {type: UserId, optional: true, doc: "The user affected, if the grant is to one person."}
    permission_type: {type: AccessLevel, doc: The level of access in question.}
  dashboard_run:
    load_session_id: {type: LoadSessionId, doc: Shared by all events from one opening of the dashboard.}
    run_session_id: {type: RunSessionId, doc: Shared by all events from one refresh.}
    "filter#{name}":
      type: text
      sensitive: personal
      known_from: the public LookML of llooker/native_sys_activity
      doc: One for each of the dashboard's filters, with its value. Which of the run's events carry these is unknown.
  git_branch:
    project_id: {type: ProjectId, doc: The project that the branch belongs to.}
    successful: {type: bool, doc: Whether Git accepted the change.}
  homepage_item:
    has_title: {type: bool, doc: Whether the entry carries a heading.}
    has_text: {type: bool, doc: Whether the entry carries a description.}
    has_link: {type: bool, doc: Whether the entry links somewhere.}
    has_image: {type: bool, doc: Whether the entry carries a picture.}
  lookml_model:
    lookml_model_id: {type: LookmlModelId, doc: The model's configuration.}
    name: {type: ModelName, doc: What the model is called.}
    project_name: {type: ProjectId, optional: true, doc: The project that defines it.}
    unlimited_db_connections: {type: bool, doc: Whether it may use every connection.}
    allowed_db_connection_names: {type: list<ConnectionName>, optional: true, doc: The connections that it may use otherwise.}
  mail:
    mail_type: {type: MailType, doc: Why the email was sent.}
    recipient: {type: text, sensitive: personal, example: 5d41402abc4b, doc: A hash standing for the address that it went to.}
    look_id: {type: LookId, optional: true, doc: "The Look that it delivered, if any."}
    dashboard_id: {type: DashboardId, optional: true, doc: "The dashboard that it delivered, if any."}
    scheduled_task_id: {type: ScheduledTaskId, optional: true, doc: "The task that sent it, if any."}
  oauth_application:
    oauth_application_id: {type: OauthApplicationId, doc: Which outside application this is about.}
    name: {type: text, example: Warehouse sign-in, doc: What the application is called.}
    dialect_name: {type: Dialect, doc: The kind of database that it signs in to.}
  oauth_client:
    app_client_guid: {type: OauthClientGuid, doc: The ID by which the app identifies itself.}
    app_display_name: {type: text, example: Sheets connector, doc: The app's name as people see it.}
  oauth_request:
    ip: {type: ip, sensitive: personal, doc: Where the request came from.}
    user_id: {type: UserId, doc: Who sent the request.}
  project_file:
    project: {type: ProjectId, doc: The project that holds the file.}
    file: {type: text, example: orders.view.lkml, doc: The file's name.}
    file_type: {type: ProjectFileType, doc: What sort of file it is.}
  rendered_dashboard:
    source_url: {type: text, sensitive: personal, example: /dashboards/42, doc: The address that the dashboard was loaded from.}
    items: {type: count, doc: How many tiles were drawn.}
  scheduled_job:
    scheduled_plan_id: {type: ScheduledPlanId, doc: The schedule that this job belongs to.}
    user_id: {type: UserId, doc: Who set the schedule up.}
    dashboard_id: {type: DashboardId, optional: true, pattern: '\d+', doc: "What it sends, if that is a user-defined dashboard."}
    lookml_dashboard_id: {type: DashboardId, optional: true, example: "shop::overview", doc: "What it sends, if that is a LookML dashboard."}
    look_id: {type: LookId, optional: true, doc: "What it sends, if that is a Look."}
    enabled: {type: bool, doc: Whether the schedule is switched on.}
    crontab: {type: text, optional: true, example: "0 6 * * *", doc: "When it is due, as a cron expression. A one-off delivery may have none."}
    timezone: {type: text, optional: true, example: Europe/Zurich, doc: The zone in which `crontab` is read.}
    format: {type: text, example: csv, doc: The file format that it delivers.}
    destination_count: {type: count, doc: How many places it delivers to.}
    destination_types: {type: list<text>, example: [email], doc: The kinds of place that it delivers to.}
    require_results: {type: bool, doc: Whether it sends only when the query has rows.}
    require_no_results: {type: bool, doc: Whether it sends only when the query has no rows.}
    require_change: {type: bool, doc: Whether it sends only when the rows differ from last time.}
    run_once: {type: bool, doc: "Whether someone started this run by hand, as a one-off or a test."}
    status: {type: text, example: success, doc: How this step of the job ended.}
    started_at: {type: timestamp, doc: When this step began.}
    completed_at: {type: timestamp, not_before: started_at, doc: When this step ended.}
  scheduled_plan_destination:
    scheduled_plan_destination_id:
      type: ScheduledPlanDestinationId
      aliases: [id]
      doc: The destination. Newer versions of Looker call this attribute `id`.
  scheduled_render:
    target_uri: {type: text, sensitive: personal, example: /looks/42, doc: The address of the content to draw.}
    type: {type: text, example: png, doc: The file format asked for.}
  user_attribute_definition:
    user_attribute_id: {type: UserAttributeId, doc: The user attribute.}
    name: {type: text, example: region, doc: The name that LookML uses for it.}
    label: {type: text, example: Sales region, doc: The name that people see.}
  user_attribute_value:
    user_attribute_id: {type: UserAttributeId, doc: The user attribute. Its value is not listed.}
    user_attribute_name: {type: text, example: region, doc: The name that LookML uses for it.}

# The events on Google's events page in October 2026. Only their docs say that Google lists them.
# A new event need not be added here.
listed_by_google: [
  accept_integration_hub_legal_agreement, account_manually_unlocked, acquire_cookieless_embed_session,
  activate_oauth_client_app_user, activity_non_query, add_external_email_to_scheduled_task, add_group_group, add_group_user,
  add_user_to_scheduled_task, alert_options_v0, async_query_execution, auto_remove_certification, copy_dashboard, copy_look,
  create_agent, create_alert, create_color_collection, create_connection, create_content_metadata_access, create_conversation,
  create_conversation_message, create_dashboard, create_dashboard_element, create_dashboard_element_render_task,
  create_dashboard_filter, create_dashboard_layout, create_dashboard_render_task, create_embed_token_url, create_embed_user,
  create_external_oauth_application, create_favorite_content, create_git_branch, create_git_deploy_key, create_group,
  create_homepage_item, create_homepage_section, create_look, create_look_prefetch, create_look_render_task, create_lookml_model,
  create_merge_query, create_oauth_application_user_state, create_oidc_test_config, create_project, create_project_file,
  create_query, create_query_render_task, create_role, create_saml_test_config, create_scheduled_plan_destination,
  create_sql_interface_query, create_sql_query, create_ssh_server, create_ssh_tunnel, create_sso_url,
  create_support_access_allowlist, create_theme, create_upload, create_user, create_user_access_filter, create_user_attribute,
  create_user_credentials_api, create_user_credentials_api3, create_user_credentials_email,
  create_user_credentials_email_password_reset, create_user_credentials_totp, dashboard.next.rendered,
  dashboard.run.data_received, dashboard.run.data_rendered, dashboard.run.start, datagroup_trigger_changed,
  deactivate_oauth_client_app_user, delete_alert, delete_color_collection, delete_connection, delete_connection_override,
  delete_content_metadata_access, delete_conversation, delete_conversation_message, delete_cookieless_embed_session,
  delete_dashboard, delete_dashboard_element, delete_dashboard_filter, delete_dashboard_layout, delete_favorite_content,
  delete_folder, delete_git_branch, delete_group, delete_group_from_group, delete_group_user, delete_homepage_item,
  delete_homepage_section, delete_integration_hub, delete_look, delete_lookml_model, delete_mobile_device_registration,
  delete_model_set, delete_oauth_client_app, delete_oidc_test_config, delete_permission_set, delete_project, delete_project_file,
  delete_repository_credential, delete_role, delete_saml_test_config, delete_scheduled_plan, delete_scheduled_plan_destination,
  delete_space, delete_ssh_server, delete_ssh_tunnel, delete_support_access_allowlist, delete_theme, delete_upload, delete_user,
  delete_user_access_filter, delete_user_attribute, delete_user_attribute_group_value, delete_user_attribute_user_value,
  delete_user_credentials_api, delete_user_credentials_api3, delete_user_credentials_email, delete_user_credentials_embed,
  delete_user_credentials_google, delete_user_credentials_ldap, delete_user_credentials_looker_openid,
  delete_user_credentials_saml, delete_user_credentials_totp, delete_user_session, deploy_ref_to_production, deploy_to_production,
  detect_alert_drift, digest_email_send, disable_oidc_config, disable_saml_config, disable_user, embed_cookieless_v2,
  enable_oidc_config, enable_saml_config, enable_user, enter_sudo, exit_sudo, export_query, fetch_and_parse_saml_idp_metadata,
  fetch_dashboard, fetch_integration_form, fetch_remote_data_action_form, find_and_replace, follow_alert,
  force_password_reset_at_next_login_for_all_users, generate_tokens_for_cookieless_session, generating_mail_dashboard,
  generating_pdf, get_agent, get_alerts_v0, get_conversation, get_egress_ip_addresses, get_folder_children, get_integration,
  get_mobile_settings, get_oauth_client_app, get_scheduled_plans, get_support_access_allowlist, import_lookml_dashboard,
  integration_disabled, integration_enabled, invalidate_oauth_client_app_tokens, kill_query, list_oauth_client_apps, lock_all,
  login, login_failure, login_user, lookml_dashboard_metadata_saved, mail_opened, mail_sent, move_dashboard, move_folder,
  move_look, move_space, new_folder, new_model_set, new_permission_set, new_space, oauth_client_app_user_authentication,
  parse_saml_idp_metadata, password_expired_reset, password_last_changed, password_near_expiry_reset, perform_data_action,
  purge_artifacts, redirect_query, register_mobile_device, register_oauth_client_app, render_scheduled_dashboard,
  render_scheduled_look, render_timeout_for_scheduled_dashboard, render_timeout_for_scheduled_look, reset_password,
  reset_to_production, reset_to_remote, run_alert, run_inline_query_v2, run_query, run_query_task, run_scheduled_task,
  run_sql_query, save_content_metadata, save_content_metadata_access, save_look, save_project_file, scheduler_deliver,
  scheduler_execute, search_agents, search_alerts, search_conversations, search_looks, search_scheduled_plans,
  send_test_welcome_email, send_user_credentials_email_password_reset, session_config_updated, set_default_color_collection,
  set_default_theme, "set_legacy_feature_#{id}_to_#{val}", set_setting, set_smtp_settings, set_user_attribute_group_values,
  set_user_attribute_user_value, start_pdt_build, support_access_disabled, support_access_enabled, sync_lookml_dashboard, tag_ref,
  test_connection, test_connection_config, test_integration, test_ldap_config_auth, test_ldap_config_connection, test_user_auth,
  test_user_info, track_content_view, unchanged_oauth_client_app, unfollow_alert, update_agent, update_artifacts,
  update_cloud_storage, update_color_collection, update_connection, update_conversation, update_custom_welcome_email,
  update_dashboard, update_dashboard_certification, update_dashboard_element, update_dashboard_filter, update_dashboard_layout,
  update_dashboard_layout_component, update_datagroup, update_digest_emails_enabled, update_embed_config,
  update_external_oauth_application, update_folder, update_git_branch, update_google_config, update_group, update_homepage_item,
  update_homepage_section, update_integration, update_integration_hub, update_internal_help_resources,
  update_internal_help_resources_content, update_ldap_config, update_legacy_feature, update_look_certification,
  update_lookml_certification, update_lookml_explore_certification, update_lookml_model, update_mobile_device_registration,
  update_model_set, update_oauth_client_app, update_oidc_config, update_password_config, update_permission_set, update_project,
  update_repository_credential, update_role, update_role_groups, update_role_users, update_saml_config,
  update_scheduled_plan_destination, update_space, update_ssh_server, update_ssh_tunnel, update_theme, update_totp_config,
  update_upload, update_user, update_user_access_filter, update_user_attribute, update_user_attribute_group_value,
  update_user_credentials_email, update_user_facts_chunk, update_whitelabel_configuration, upload_file, user_permission_elevation,
  user_roles_updated, validate_compare, validate_theme, wipeout_user_emails]

events:
  # ---- authentication --------------------------------------------------------

  login:
    topic: authentication
    trigger: Someone signed in, in the browser or through the API.
    says: "signed in[ by {type}][ from {ip}]"
    attributes:
      type: {type: AuthMethod, doc: How they proved who they are.}
      ldap: {type: bool, doc: Whether an LDAP directory checked them.}
      ip: {type: ip, sensitive: personal, doc: Where the request came from.}
      user_id: {type: UserId, doc: Who signed in.}
      auth_type:
        type: AuthMethod
        optional: true
        known_from: Google's System Activity guide
        doc: Another attribute that may hold the method.
      credentials_type:
        type: AuthMethod
        optional: true
        sensitive: none
        known_from: Google's System Activity guide
        doc: The kind of login that they used. It is not the credential itself.

  login_failure:
    topic: authentication
    trigger: Looker turned down an attempt to sign in, in the browser or through the API.
    says: "failed to sign in[ as {user_id_offered}][ from {ip}]"
    attributes:
      type: {type: AuthMethod, doc: The method that was tried.}
      ip: {type: ip, sensitive: personal, doc: Where the attempt came from.}
      user_id_offered:
        type: text
        optional: true
        sensitive: personal
        name_of: UserId
        example: ana@example.com
        doc: Whatever was typed as the account's name. It is untrusted text, not a user's ID.
      msg:
        type: text
        sensitive: personal
        example: wrong password
        doc: Looker's description of what went wrong, which may repeat the name that was typed.

  inactivity_logout:
    topic: authentication
    trigger: Looker ended a session that had been idle for too long.
    says: "was signed out after being idle"
    known_from: Google's audit logging guide

  account_manually_unlocked:
    topic: authentication
    trigger: Someone lifted the lock on an account that could no longer sign in.
    says: "unlocked the account of {user_id}"
    attributes:
      key: {type: text, sensitive: personal, example: 9c1185a5c5e9, doc: A hash that the lock was filed under.}
      user_id: {type: UserId, doc: Whose account was unlocked.}

  delete_user_session:
    topic: authentication
    trigger: Someone ended a user's browser session.
    says: "ended a session of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Who was signed out.}

  enter_sudo:
    topic: authentication
    trigger: Someone began to act as another user in the browser.
    says: "began to act as {target_user_id}"
    attributes:
      target_user_id: {type: UserId, doc: Who is being impersonated.}
      session_id: {type: text, sensitive: secret, example: "8841", doc: The browser session in which it happens.}

  exit_sudo:
    topic: authentication
    trigger: Someone stopped acting as another user in the browser.
    says: "stopped acting as {target_user_id}"
    attributes:
      target_user_id: {type: UserId, doc: Who had been impersonated.}
      session_id: {type: text, sensitive: secret, example: "8841", doc: The browser session in which it happened.}

  login_user:
    topic: authentication
    trigger: An API client, often a service account, took on another user's identity. This is the API's form of sudo.
    says: "began to act as {target_user_id} through the API"
    attributes:
      target_user_id: {type: UserId, doc: Who is being impersonated.}
      token_id: {type: text, sensitive: secret, example: "5120", doc: Identifies the token that the API session uses.}

  # ---- credentials -----------------------------------------------------------

  create_user_credentials_api:
    topic: credentials
    trigger: A user was given a login for the old query API.
    says: "gave {for_user_id} a login for the old query API"
    attributes:
      for_user_id: {type: UserId, doc: Who got the login.}

  delete_user_credentials_api:
    topic: credentials
    trigger: A user lost their login for the old query API.
    says: "removed the old query API login of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Who lost the login.}

  create_user_credentials_api3:
    topic: credentials
    trigger: A user was given an API key, that is a client ID and secret.
    says: "made an API key for {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Who the key signs in as.}

  delete_user_credentials_api3:
    topic: credentials
    trigger: One of a user's API keys was revoked.
    says: "revoked an API key of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Who the key signed in as.}

  create_user_credentials_email:
    topic: credentials
    trigger: A user was set up to sign in with an email address and password.
    says: "gave {for_user_id} an email-and-password login"
    attributes:
      for_user_id: {type: UserId, doc: Who can now sign in that way.}

  update_user_credentials_email:
    topic: credentials
    trigger: A user's email-and-password login was changed.
    says: "changed the email-and-password login of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Whose login changed.}

  delete_user_credentials_email:
    topic: credentials
    trigger: A user's email-and-password login was taken away.
    says: "removed the email-and-password login of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Who can no longer sign in that way.}

  create_user_credentials_totp:
    topic: credentials
    trigger: A user was enrolled in two-factor authentication.
    says: "enrolled {for_user_id} in two-factor authentication"
    attributes:
      for_user_id: {type: UserId, doc: Who was enrolled.}

  delete_user_credentials_totp:
    topic: credentials
    trigger: A user's second factor was removed.
    says: "removed the second factor of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Whose second factor is gone.}

  delete_user_credentials_embed:
    topic: credentials
    trigger: An account was unlinked from its embed identity.
    says: "removed the embed login of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Whose link was removed.}

  delete_user_credentials_google:
    topic: credentials
    trigger: An account was unlinked from its Google identity.
    says: "removed the Google login of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Whose link was removed.}

  delete_user_credentials_ldap:
    topic: credentials
    trigger: An account was unlinked from its LDAP identity.
    says: "removed the LDAP login of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Whose link was removed.}

  delete_user_credentials_looker_openid:
    topic: credentials
    trigger: An account was unlinked from its Looker OpenID identity, the kind that Looker's own analysts have.
    says: "removed the Looker OpenID login of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Whose link was removed.}

  delete_user_credentials_saml:
    topic: credentials
    trigger: An account was unlinked from its SAML identity.
    says: "removed the SAML login of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Whose link was removed.}

  create_user_credentials_email_password_reset:
    topic: credentials
    trigger: Looker issued a token with which a user can choose a new password.
    says: "had a password reset token made for {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Whose password the token resets.}

  send_user_credentials_email_password_reset:
    topic: credentials
    trigger: Looker sent a user the token for choosing a new password.
    says: "sent {for_user_id} a password reset token"
    attributes:
      for_user_id: {type: UserId, doc: Who it was sent to.}

  reset_password:
    topic: credentials
    trigger: An admin started the reset of someone's password.
    says: "started the reset of a user's password"

  force_password_reset_at_next_login_for_all_users:
    topic: credentials
    trigger: Everyone who has a password must choose a new one when they next sign in.
    says: "made every user choose a new password at their next sign-in"

  password_last_changed:
    topic: credentials
    trigger: Marks the latest change that a user made to their password.
    says: "changed their password"

  password_expired_reset:
    topic: credentials
    trigger: A user replaced a password that had run out.
    says: "replaced a password that had expired"

  password_near_expiry_reset:
    topic: credentials
    trigger: A user replaced a password that had 1 to 14 days left.
    says: "replaced a password that was about to expire"

  # ---- auth_settings ---------------------------------------------------------

  update_google_config:
    topic: auth_settings
    trigger: Someone changed the settings for signing in with Google.
    says: "changed the settings for Google sign-in[: {action}]"
    attributes:
      action: {type: ConfigAction, doc: "Whether the method was switched on, switched off or edited."}

  update_ldap_config:
    topic: auth_settings
    trigger: Someone changed the settings for signing in with LDAP.
    says: "changed the settings for LDAP sign-in[: {action}]"
    attributes:
      action: {type: ConfigAction, doc: "Whether the method was switched on, switched off or edited."}

  test_ldap_config_connection:
    topic: auth_settings
    trigger: Someone checked that Looker can reach the LDAP server.
    says: "tested the connection to the LDAP server[, and it {success|passed|failed}]"
    attributes:
      success: {type: bool, doc: Whether the check passed.}

  test_ldap_config_auth:
    topic: auth_settings
    trigger: Someone checked that the LDAP server accepts Looker's own login.
    says: "tested Looker's own LDAP login[, and it {success|passed|failed}]"
    attributes:
      success: {type: bool, doc: Whether the check passed.}

  test_user_auth:
    topic: auth_settings
    trigger: Someone tried LDAP settings by signing a user in with them.
    says: "tested signing a user in through LDAP[, and it {success|passed|failed}]"
    attributes:
      success: {type: bool, doc: Whether the check passed.}

  test_user_info:
    topic: auth_settings
    trigger: Someone tried LDAP settings by looking a user up, without signing them in.
    says: "tested looking a user up in LDAP[, and it {success|passed|failed}]"
    attributes:
      success: {type: bool, doc: Whether the check passed.}

  enable_oidc_config:
    topic: auth_settings
    trigger: Signing in with OpenID Connect was switched on.
    says: "switched OpenID Connect sign-in on"

  disable_oidc_config:
    topic: auth_settings
    trigger: Signing in with OpenID Connect was switched off.
    says: "switched OpenID Connect sign-in off"

  update_oidc_config:
    topic: auth_settings
    trigger: Someone changed the settings for signing in with OpenID Connect.
    says: "changed the settings for OpenID Connect sign-in[: {action}]"
    attributes:
      action: {type: ConfigAction, doc: "Whether the method was switched on, switched off or edited."}

  create_oidc_test_config:
    topic: auth_settings
    trigger: Someone saved trial settings for OpenID Connect.
    says: "saved trial settings for OpenID Connect[, {has_error|with an error|with no error}]"
    attributes:
      has_error: {type: bool, doc: Whether Looker found an error in them.}

  delete_oidc_test_config:
    topic: auth_settings
    trigger: Someone discarded trial settings for OpenID Connect.
    says: "discarded trial settings for OpenID Connect"

  enable_saml_config:
    topic: auth_settings
    trigger: Signing in with SAML was switched on.
    says: "switched SAML sign-in on"

  disable_saml_config:
    topic: auth_settings
    trigger: Signing in with SAML was switched off.
    says: "switched SAML sign-in off"

  update_saml_config:
    topic: auth_settings
    trigger: Someone changed the settings for signing in with SAML.
    says: "changed the settings for SAML sign-in[: {action}]"
    attributes:
      action: {type: ConfigAction, doc: "Whether the method was switched on, switched off or edited."}

  create_saml_test_config:
    topic: auth_settings
    trigger: Someone saved trial settings for SAML.
    says: "saved trial settings for SAML[, {has_error|with an error|with no error}]"
    attributes:
      has_error: {type: bool, doc: Whether Looker found an error in them.}

  delete_saml_test_config:
    topic: auth_settings
    trigger: Someone discarded trial settings for SAML.
    says: "discarded trial settings for SAML"

  fetch_and_parse_saml_idp_metadata:
    topic: auth_settings
    trigger: Looker downloaded and read a SAML identity provider's metadata from an address that someone gave it.
    says: "had a SAML provider's metadata fetched and read"

  parse_saml_idp_metadata:
    topic: auth_settings
    trigger: Looker read a SAML identity provider's metadata from XML that someone gave it.
    says: "had a SAML provider's metadata read"

  update_totp_config:
    topic: auth_settings
    trigger: Someone changed the instance's two-factor settings.
    says: "changed the two-factor settings[: {action}]"
    attributes:
      action: {type: ConfigAction, doc: "Whether the second factor was switched on, switched off or edited."}

  update_password_config:
    topic: auth_settings
    trigger: Someone changed the rules that passwords must meet.
    says: "changed the rules for passwords"

  session_config_updated:
    topic: auth_settings
    trigger: An admin changed how sessions behave, such as how long they last.
    says: "changed the session settings"

  enable_login_notification:
    topic: auth_settings
    trigger: The notice shown at sign-in was switched on.
    says: "switched the sign-in notice on"
    known_from: Google's audit logging guide

  disable_login_notification:
    topic: auth_settings
    trigger: The notice shown at sign-in was switched off.
    says: "switched the sign-in notice off"
    known_from: Google's audit logging guide

  set_login_notification_text:
    topic: auth_settings
    trigger: Someone set the text of the notice shown at sign-in.
    says: "set the text of the notice shown at sign-in"
    known_from: Google's audit logging guide

  remove_login_notification_text:
    topic: auth_settings
    trigger: Someone cleared the text of the notice shown at sign-in.
    says: "cleared the notice shown at sign-in"
    known_from: Google's audit logging guide

  # ---- connected_apps --------------------------------------------------------

  register_oauth_client_app:
    topic: connected_apps
    trigger: Someone registered an app that may sign in to Looker with OAuth.
    says: "registered the OAuth app {app_display_name}"
    include: [oauth_client, oauth_request]

  update_oauth_client_app:
    topic: connected_apps
    trigger: Someone changed an OAuth app's registration.
    says: "changed the OAuth app {app_display_name}"
    include: [oauth_client, oauth_request]

  delete_oauth_client_app:
    topic: connected_apps
    trigger: Someone removed an OAuth app's registration.
    says: "removed the OAuth app {app_display_name}"
    include: [oauth_client, oauth_request]

  get_oauth_client_app:
    topic: connected_apps
    trigger: Someone looked at an OAuth app's registration.
    says: "looked at the OAuth app {app_display_name}"
    include: [oauth_client, oauth_request]

  list_oauth_client_apps:
    topic: connected_apps
    trigger: Someone listed the registered OAuth apps.
    says: "listed the OAuth apps[ from {ip}]"
    include: [oauth_request]

  invalidate_oauth_client_app_tokens:
    topic: connected_apps
    trigger: Someone revoked every session and token that an OAuth app held.
    says: "revoked all tokens of the OAuth app {app_display_name}"
    include: [oauth_client, oauth_request]

  activate_oauth_client_app_user:
    topic: connected_apps
    trigger: An OAuth app was allowed to act for a user, normally because they consented.
    says: "let the OAuth app {app_display_name} act for {user_id}"
    include: [oauth_client]
    attributes:
      ip: {type: ip, sensitive: personal, doc: Where the request came from.}
      user_id: {type: UserId, doc: Who the app may now act for.}

  deactivate_oauth_client_app_user:
    topic: connected_apps
    trigger: An OAuth app lost the right to act for a user.
    says: "stopped the OAuth app {app_display_name} from acting for {user_id}"
    include: [oauth_client]
    attributes:
      ip: {type: ip, sensitive: personal, doc: Where the request came from.}
      user_id: {type: UserId, doc: Who the app may no longer act for.}

  unchanged_oauth_client_app:
    topic: connected_apps
    trigger: Looker's routine check of a connector, such as Connected Sheets, found nothing to change.
    says: "checked the connector {app_display_name} and left it {app_enabled|on|off}"
    include: [oauth_client]
    attributes:
      app_enabled: {type: bool, doc: Whether the connector is switched on.}

  oauth_client_app_user_authentication:
    topic: connected_apps
    trigger: An OAuth app tried to sign in as a user.
    says: "tried to sign in[ as {user_id}] through the OAuth app {oauth_client_app_guid}"
    attributes:
      oauth_client_app_guid: {type: OauthClientGuid, doc: Which app it claimed to be.}
      type: {type: AuthMethod, example: api, doc: "The method that it used, normally `api`."}
      user_id: {type: UserId, optional: true, doc: Who it signed in as.}

  create_external_oauth_application:
    topic: connected_apps
    trigger: Someone registered an outside OAuth application for signing in to a database.
    says: "registered the outside OAuth application {name}[ for {dialect_name}]"
    include: [oauth_application]

  update_external_oauth_application:
    topic: connected_apps
    trigger: Someone changed an outside OAuth application's settings.
    says: "changed the outside OAuth application {name}"
    include: [oauth_application]

  create_oauth_application_user_state:
    topic: connected_apps
    trigger: Looker stored a user's sign-in with an outside OAuth application.
    says: "stored the sign-in of {user_id} with {oauth_application_id}"
    attributes:
      oauth_application_id: {type: OauthApplicationId, doc: The application that they signed in with.}
      user_id: {type: UserId, doc: Whose sign-in was stored.}

  # ---- support_access --------------------------------------------------------

  support_access_enabled:
    topic: support_access
    trigger: An admin or privileged developer opened the instance to Looker's support staff.
    says: "opened the instance to Looker support[ until {support_access_open_until}]"
    attributes:
      support_access_open: {type: bool, equals: true, doc: Whether access is now open.}
      support_access_open_until: {type: timestamp, optional: true, doc: When access closes by itself.}

  support_access_disabled:
    topic: support_access
    trigger: An admin or privileged developer closed the instance to Looker's support staff.
    says: "closed the instance to Looker support"
    attributes:
      support_access_open: {type: bool, equals: false, doc: Whether access is now open.}
      support_access_open_until:
        type: timestamp
        optional: true
        doc: When the deadline was cleared. It may be `nil`, which reads as no value.

  create_support_access_allowlist:
    topic: support_access
    trigger: Someone named more support staff, by email address, who may enter.
    says: "added to the list of support staff who may enter"

  delete_support_access_allowlist:
    topic: support_access
    trigger: Someone removed addresses from the list of support staff who may enter.
    says: "removed addresses from the list of support staff who may enter"

  get_support_access_allowlist:
    topic: support_access
    trigger: Someone looked at which support staff may enter.
    says: "looked at which support staff may enter"

  # ---- users -----------------------------------------------------------------

  create_user:
    topic: users
    trigger: An account was made, by an admin or by Looker itself.
    says: "created {user_id}"
    attributes:
      user_id: {type: UserId, doc: The new account.}
      reason: {type: UserCreationReason, optional: true, doc: Why Looker made it. No value means that an admin did.}
      type:
        type: AuthMethod
        optional: true
        doc: How the account signs in. Mostly present when a first sign-in made it.

  update_user:
    topic: users
    trigger: Someone changed an account's details.
    says: "changed the details of {user_id}"
    attributes:
      user_id: {type: UserId, doc: The account that changed.}

  disable_user:
    topic: users
    trigger: Someone suspended an account.
    says: "disabled {user_id}"
    attributes:
      user_id: {type: UserId, doc: The account that can no longer sign in.}

  enable_user:
    topic: users
    trigger: Someone reinstated a suspended account.
    says: "enabled {user_id}"
    attributes:
      user_id: {type: UserId, doc: The account that can sign in again.}

  delete_user:
    topic: users
    trigger: Someone removed an account for good.
    says: "deleted {user_id}"
    attributes:
      user_id: {type: UserId, doc: The account that is gone.}

  wipeout_user_emails:
    topic: users
    trigger: Someone overwrote every email address held for a suspended account.
    says: "wiped the email addresses of {user_id}"
    attributes:
      user_id: {type: UserId, doc: The account whose addresses are gone.}

  update_user_facts_chunk:
    topic: users
    trigger: Looker's hourly job refreshed the User Facts of one batch of users.
    says: "refreshed the User Facts of a batch of users[ in {elapsed_seconds}]"
    attributes:
      chunk_number: {type: integer, doc: Which batch it was.}
      elapsed_seconds: {type: seconds, doc: How long the batch took.}
      facts_created: {type: count, doc: How many fact rows were written.}
      facts_deleted: {type: count, doc: How many fact rows were removed.}
      users_processed: {type: count, doc: How many users the batch covered.}

  # ---- user_attributes -------------------------------------------------------

  create_user_attribute:
    topic: user_attributes
    trigger: Someone defined a user attribute.
    says: "defined the user attribute {name}"
    include: [user_attribute_definition]

  update_user_attribute:
    topic: user_attributes
    trigger: Someone changed how a user attribute is defined.
    says: "changed the user attribute {name}"
    include: [user_attribute_definition]

  delete_user_attribute:
    topic: user_attributes
    trigger: Someone removed a user attribute.
    says: "deleted {user_attribute_id}"
    attributes:
      user_attribute_id: {type: UserAttributeId, doc: The user attribute that is gone.}

  set_user_attribute_user_value:
    topic: user_attributes
    trigger: Someone gave one user their own value of a user attribute.
    says: "set the user attribute {user_attribute_name} for {user_id}"
    include: [user_attribute_value]
    attributes:
      user_id: {type: UserId, doc: Who the value applies to.}

  delete_user_attribute_user_value:
    topic: user_attributes
    trigger: Someone cleared one user's own value of a user attribute.
    says: "cleared the user attribute {user_attribute_name} for {user_id}"
    include: [user_attribute_value]
    attributes:
      user_id: {type: UserId, doc: Who the value applied to.}

  set_user_attribute_group_values:
    topic: user_attributes
    trigger: Someone set a user attribute for several groups at once.
    says: "set the user attribute {user_attribute_name} for several groups"
    include: [user_attribute_value]

  update_user_attribute_group_value:
    topic: user_attributes
    trigger: Someone set a user attribute for one group.
    says: "set the user attribute {user_attribute_name} for {group_id}"
    include: [user_attribute_value]
    attributes:
      group_id: {type: GroupId, doc: The group that the value applies to.}

  delete_user_attribute_group_value:
    topic: user_attributes
    trigger: Someone cleared one group's value of a user attribute.
    says: "cleared the user attribute {user_attribute_name} for {group_id}"
    include: [user_attribute_value]
    attributes:
      group_id: {type: GroupId, doc: The group that the value applied to.}

  create_user_access_filter:
    topic: user_attributes
    trigger: Someone limited the rows that a user may see with an access filter.
    says: "put an access filter on {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Who the filter limits.}

  update_user_access_filter:
    topic: user_attributes
    trigger: Someone changed one of a user's access filters.
    says: "changed an access filter of {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Who the filter limits.}

  delete_user_access_filter:
    topic: user_attributes
    trigger: Someone lifted one of a user's access filters.
    says: "removed an access filter from {for_user_id}"
    attributes:
      for_user_id: {type: UserId, doc: Who the filter limited.}

  # ---- groups ----------------------------------------------------------------

  create_group:
    topic: groups
    trigger: Someone made a group.
    says: "created {group_id}"
    attributes:
      group_id: {type: GroupId, doc: The new group.}

  update_group:
    topic: groups
    trigger: Someone changed a group's details.
    says: "changed {group_id}"
    attributes:
      group_id: {type: GroupId, doc: The group that changed.}

  delete_group:
    topic: groups
    trigger: Someone removed a group.
    says: "deleted {group_id}"
    attributes:
      group_id: {type: GroupId, doc: The group that is gone.}

  add_group_user:
    topic: groups
    trigger: Someone put a user into a group.
    says: "added {user_id} to {group_id}"
    note: Members have their group's roles, so this can grant admin rights.
    attributes:
      group_id: {type: GroupId, doc: The group that gained a member.}
      user_id: {type: UserId, doc: Who joined it.}

  delete_group_user:
    topic: groups
    trigger: Someone took a user out of a group.
    says: "removed {user_id} from {group_id}"
    attributes:
      group_id: {type: GroupId, doc: The group that lost a member.}
      user_id: {type: UserId, doc: Who left it.}

  add_group_group:
    topic: groups
    trigger: Someone nested one group inside another.
    says: "added {adding_group_id} to {parent_group_id}"
    note: Google lists both an added and a deleted group here, apparently by mistake. Expect only the added one.
    attributes:
      parent_group_id: {type: GroupId, doc: The outer group.}
      adding_group_id: {type: GroupId, doc: The group that joined it.}
      deleting_group_id: {type: GroupId, optional: true, doc: A group that left it.}

  delete_group_from_group:
    topic: groups
    trigger: Someone took a nested group out of its parent.
    says: "removed {deleting_group_id} from {parent_group_id}"
    note: Google lists both an added and a deleted group here, apparently by mistake. Expect only the deleted one.
    attributes:
      parent_group_id: {type: GroupId, doc: The outer group.}
      adding_group_id: {type: GroupId, optional: true, doc: A group that joined it.}
      deleting_group_id: {type: GroupId, doc: The group that left it.}

  # ---- roles -----------------------------------------------------------------

  user_permission_elevation:
    topic: roles
    trigger: A user gained permissions, through whatever change.
    says: "gave {user_id} the permissions {added_permissions}"
    note: Start here to see who was granted admin rights. They show as the permission `administer`, and `cause` names the change that granted them.
    attributes:
      user_id: {type: UserId, doc: Who gained them.}
      embed_user: {type: bool, doc: Whether that account is an embed user.}
      added_permissions: {type: list<Permission>, among: new_permissions, example: [sudo], doc: What they gained.}
      old_permissions: {type: list<Permission>, doc: Everything they could do before.}
      new_permissions: {type: list<Permission>, example: [access_data, sudo], doc: Everything they can do now.}
      cause:
        type: text
        example: user_roles_updated
        doc: Which type of event led to this, or `unknown` if Looker cannot tell.
      cause_event_id:
        type: EventId
        optional: true
        example: "1200000"
        doc: The event that led to this, if Looker can tell.

  user_roles_updated:
    topic: roles
    trigger: Someone changed which roles a user holds.
    says: "changed the roles of {user_id}[: now {role_ids}]"
    note: Giving a user the Admin role is one way to grant admin rights.
    attributes:
      user_id: {type: UserId, doc: Whose roles changed.}
      role_ids: {type: list<RoleId>, doc: The roles that they hold.}

  create_role:
    topic: roles
    trigger: Someone made a role.
    says: "created {role_id}[ with {permission_set_id}][ on {model_set_id}]"
    attributes:
      role_id: {type: RoleId, doc: The new role.}
      permission_set_id: {type: PermissionSetId, doc: What it allows.}
      model_set_id: {type: ModelSetId, doc: The models that it applies to.}

  update_role:
    topic: roles
    trigger: Someone changed a role.
    says: "changed {role_id}[, which now has {new_permission_set_id}][ on {new_model_set_id}]"
    attributes:
      role_id: {type: RoleId, doc: The role that changed.}
      old_permission_set_id: {type: PermissionSetId, doc: What it allowed before.}
      old_model_set_id: {type: ModelSetId, doc: The models that it applied to before.}
      new_permission_set_id: {type: PermissionSetId, doc: What it allows now.}
      new_model_set_id: {type: ModelSetId, doc: The models that it applies to now.}

  delete_role:
    topic: roles
    trigger: Someone removed a role.
    says: "deleted {role_id}"
    attributes:
      role_id: {type: RoleId, doc: The role that is gone.}

  update_role_users:
    topic: roles
    trigger: Someone changed which users hold a role.
    says: "changed who holds {role_id}[, adding {new_user_ids without old_user_ids}][, removing {old_user_ids without new_user_ids}]"
    note: Adding users to the Admin role is one way to grant admin rights.
    attributes:
      role_id: {type: RoleId, doc: The role whose holders changed.}
      old_user_ids: {type: list<UserId>, doc: Who held it before.}
      new_user_ids: {type: list<UserId>, example: [7, 12], doc: Who holds it now.}

  update_role_groups:
    topic: roles
    trigger: Someone replaced the whole list of groups that hold a role.
    says: "changed which groups hold {role_id}[: now {group_ids}]"
    note: Giving a group the Admin role grants admin rights to its members.
    attributes:
      role_id: {type: RoleId, doc: The role whose groups were replaced.}
      group_ids: {type: list<GroupId>, doc: The groups that hold it now.}

  new_permission_set:
    topic: roles
    trigger: Someone made a permission set.
    says: "created {permission_set_id}[ with the permissions {permissions}]"
    attributes:
      permission_set_id: {type: PermissionSetId, doc: The new set.}
      permissions: {type: list<Permission>, doc: What it allows.}

  update_permission_set:
    topic: roles
    trigger: Someone changed what a permission set allows.
    says: "changed {permission_set_id}[, adding {new_permissions without old_permissions}][, removing {old_permissions without new_permissions}]"
    attributes:
      permission_set_id: {type: PermissionSetId, doc: The set that changed.}
      old_permissions: {type: list<Permission>, doc: What it allowed before.}
      new_permissions: {type: list<Permission>, example: [access_data, explore], doc: What it allows now.}

  delete_permission_set:
    topic: roles
    trigger: Someone removed a permission set.
    says: "deleted {permission_set_id}"
    attributes:
      permission_set_id: {type: PermissionSetId, doc: The set that is gone.}

  new_model_set:
    topic: roles
    trigger: Someone made a model set.
    says: "created {model_set_id}[ with the models {models}]"
    attributes:
      model_set_id: {type: ModelSetId, doc: The new set.}
      models: {type: list<ModelName>, doc: The models in it.}

  update_model_set:
    topic: roles
    trigger: Someone changed which models a model set holds.
    says: "changed {model_set_id}[, which had the models {old_models}]"
    attributes:
      model_set_id: {type: ModelSetId, doc: The set that changed.}
      old_models: {type: list<ModelName>, doc: The models in it before. The new ones are not listed.}

  delete_model_set:
    topic: roles
    trigger: Someone removed a model set.
    says: "deleted {model_set_id}"
    attributes:
      model_set_id: {type: ModelSetId, doc: The set that is gone.}

  # ---- content ---------------------------------------------------------------

  track_content_view:
    topic: content
    trigger: Someone opened a Look or a dashboard.
    says: "viewed {content_id}"
    attributes:
      content_id: {type: ContentId, doc: What they opened.}
      content_type: {type: ViewedContentType, doc: Which of the two it is.}
    refers:
      - {attribute: content_id, to: DashboardId, when: content_type, is: [dashboards-next, dashboards, dashboard]}
      - {attribute: content_id, to: LookId, when: content_type, is: [looks, look]}

  new_folder:
    topic: content
    trigger: Someone made a folder.
    says: "created a folder[ {has_parent|inside another|with no parent}]"
    attributes:
      has_parent: {type: bool, doc: Whether it sits inside another folder.}

  update_folder:
    topic: content
    trigger: Someone changed a folder's details.
    says: "changed {folder_id}"
    attributes:
      folder_id: {type: FolderId, doc: The folder that changed.}

  move_folder:
    topic: content
    trigger: Someone moved a folder, or gave it another name.
    says: "moved or renamed a folder[ that was in {origin_space_id}][, now in {destination_space_id}]"
    attributes:
      origin_space_id: {type: FolderId, optional: true, doc: The folder that held it before.}
      destination_space_id: {type: FolderId, optional: true, doc: The folder that holds it now.}

  delete_folder:
    topic: content
    trigger: Someone removed a folder. Which one is not listed.
    says: "deleted a folder"

  get_folder_children:
    topic: content
    trigger: Someone listed the folders inside a folder.
    says: "listed the folders in {folder_id}"
    attributes:
      folder_id: {type: FolderId, doc: The outer folder.}
      children_count: {type: count, doc: How many folders it holds.}
      elapsed_seconds: {type: seconds, doc: How long the listing took.}

  new_space:
    topic: content
    renamed_to: new_folder
    trigger: Someone made a folder, here under its older name of space.
    says: "created a folder[ {has_parent|inside another|with no parent}]"
    attributes:
      has_parent: {type: bool, doc: Whether it sits inside another folder.}

  update_space:
    topic: content
    renamed_to: update_folder
    trigger: Someone changed the details of a folder, here under its older name of space.
    says: "changed {space_id}"
    attributes:
      space_id: {type: FolderId, renamed_to: folder_id, doc: The folder that changed.}

  move_space:
    topic: content
    renamed_to: move_folder
    trigger: Someone moved or renamed a folder, here under its older name of space.
    says: "moved or renamed a folder[ that was in {origin_space_id}][, now in {destination_space_id}]"
    attributes:
      origin_space_id: {type: FolderId, optional: true, doc: The folder that held it before.}
      destination_space_id: {type: FolderId, optional: true, doc: The folder that holds it now.}

  delete_space:
    topic: content
    renamed_to: delete_folder
    trigger: Someone removed a folder, here under its older name of space. Which one is not listed.
    says: "deleted a folder"

  create_content_metadata_access:
    topic: content
    trigger: Someone gave a user or group access to a piece of content.
    says: "granted[ {permission_type}] access[ to {user_id}][ to {group_id}] on {content_metadata_id}[ of the type {content_type}]"
    include: [content_access]
    attributes:
      send_boards_notification_email:
        type: bool
        optional: true
        doc: For a board, whether those with access are told by email.

  save_content_metadata_access:
    topic: content
    trigger: Someone changed a user's or group's level of access to a piece of content.
    says: "changed the access[ of {user_id}][ of {group_id}] on {content_metadata_id}[ of the type {content_type}][: {permission_type}]"
    include: [content_access]

  delete_content_metadata_access:
    topic: content
    trigger: Someone took away a user's or group's access to a piece of content.
    says: "removed[ {permission_type}] access[ from {user_id}][ from {group_id}] on {content_metadata_id}[ of the type {content_type}]"
    include: [content_access]
    attributes:
      send_boards_notification_email:
        type: bool
        optional: true
        doc: For a board, whether those with access are told by email.

  save_content_metadata:
    topic: content
    trigger: Someone moved a piece of content, so Looker saved its access record.
    says: "moved content[ of the type {content_type}] with {content_metadata_id}"
    attributes:
      content_metadata_id: {type: ContentMetadataId, doc: The content's access record.}
      content_type: {type: ContentType, doc: What sort of content it is.}
      inherits: {type: bool, doc: Whether it takes its access settings from what holds it.}

  create_favorite_content:
    topic: content
    trigger: Someone added a Look or dashboard to their favorites.
    says: "added {content_favorite_id}"
    attributes:
      content_favorite_id: {type: FavoriteId, doc: "The new bookmark, not the content."}

  delete_favorite_content:
    topic: content
    trigger: Someone dropped a Look or dashboard from their favorites.
    says: "removed {content_favorite_id}"
    attributes:
      content_favorite_id: {type: FavoriteId, doc: "The bookmark that is gone, not the content."}

  update_dashboard_certification:
    topic: content
    trigger: Someone changed whether a dashboard is marked as trusted.
    says: "changed the certification of {content_id}[ to {certification_status}]"
    include: [certification]
    refers: [{attribute: content_id, to: DashboardId}]

  update_look_certification:
    topic: content
    trigger: Someone changed whether a Look is marked as trusted.
    says: "changed the certification of {content_id}[ to {certification_status}]"
    include: [certification]
    refers: [{attribute: content_id, to: LookId}]

  update_lookml_certification:
    topic: content
    trigger: Someone changed whether a LookML dashboard is marked as trusted.
    says: "changed the certification of the LookML {content_id}[ to {certification_status}]"
    include: [certification]
    refers: [{attribute: content_id, to: DashboardId}]

  update_lookml_explore_certification:
    topic: content
    trigger: Someone changed whether an Explore is marked as trusted.
    says: "changed an Explore's certification[ to {certification_status}]"
    include: [certification]

  auto_remove_certification:
    topic: content
    trigger: Looker withdrew a mark of trust because the content was edited.
    says: "{content_id} lost its certification after an edit"
    allow: [wording]   # Looker does this by itself, so the sentence has its own subject
    note: It does not say what kind of content it is, so a search for a dashboard or a Look does not find it.
    attributes:
      certification_status: {type: CertificationStatus, optional: true, equals: revoked, doc: The status after the change.}
      content_id: {type: ContentId, doc: The content that lost its mark.}
      notes: {type: text, sensitive: personal, optional: true, example: The query changed, doc: Why Looker withdrew it.}

  find_and_replace:
    topic: content
    trigger: Someone renamed a reference across saved content with the Content Validator.
    says: "replaced a name in saved content with the Content Validator[, in {look_ids}]"
    attributes:
      replace_type: {type: ReplaceType, doc: What sort of name was replaced.}
      error_count: {type: count, optional: true, doc: How many replacements failed.}
      look_ids: {type: list<LookId>, optional: true, doc: The Looks that were rewritten.}

  create_homepage_section:
    topic: content
    trigger: Someone added a section to a curated homepage.
    says: "created {homepage_section_id}"
    attributes:
      homepage_section_id: {type: HomepageSectionId, doc: The new section.}

  update_homepage_section:
    topic: content
    trigger: Someone retitled a section of a curated homepage.
    says: "retitled a homepage section"
    note: Google lists an item's ID here where a section's would be expected, apparently by mistake.
    attributes:
      homepage_item_id: {type: HomepageItemId, optional: true, doc: What was retitled.}
      homepage_section_id: {type: HomepageSectionId, optional: true, doc: "The section, in case Google corrects its table."}

  delete_homepage_section:
    topic: content
    trigger: Someone removed a section from a curated homepage.
    says: "deleted {homepage_section_id}"
    attributes:
      homepage_section_id: {type: HomepageSectionId, doc: The section that is gone.}

  create_homepage_item:
    topic: content
    trigger: Someone added an entry to a curated homepage.
    says: "created a homepage item"
    include: [homepage_item]

  update_homepage_item:
    topic: content
    trigger: Someone changed an entry on a curated homepage.
    says: "changed {homepage_item_id}"
    include: [homepage_item]
    attributes:
      homepage_item_id: {type: HomepageItemId, doc: The entry that changed.}

  delete_homepage_item:
    topic: content
    trigger: Someone removed an entry from a curated homepage.
    says: "deleted {homepage_item_id}"
    attributes:
      homepage_item_id: {type: HomepageItemId, doc: The entry that is gone.}

  # ---- dashboards ------------------------------------------------------------

  create_dashboard:
    topic: dashboards
    trigger: Someone made a dashboard.
    says: "created {dashboard_id}"
    attributes:
      dashboard_id: {type: DashboardId, doc: The new dashboard.}

  update_dashboard:
    topic: dashboards
    trigger: Someone changed a dashboard's own settings.
    says: "changed {dashboard_id}"
    note: In the API, moving a dashboard to the trash is an update, so this may be a deletion too.
    attributes:
      dashboard_id: {type: DashboardId, doc: The dashboard that changed.}

  fetch_dashboard:
    topic: dashboards
    trigger: A browser or API client read a dashboard's definition.
    says: "read the definition of {dashboard_id}"
    attributes:
      dashboard_id: {type: DashboardId, doc: The dashboard that was read.}

  copy_dashboard:
    topic: dashboards
    trigger: Someone duplicated a dashboard.
    says: "copied a dashboard[ into {folder_id}]"
    attributes:
      dashboard_id:
        type: DashboardId
        doc: The dashboard. Google does not say whether this is the original or the copy.
      folder_id: {type: FolderId, doc: Where the copy went.}

  move_dashboard:
    topic: dashboards
    trigger: Someone put a dashboard in a different folder.
    says: "moved {dashboard_id}[ to {folder_id}]"
    attributes:
      dashboard_id: {type: DashboardId, doc: The dashboard that moved.}
      folder_id: {type: FolderId, doc: Where it is now.}

  delete_dashboard:
    topic: dashboards
    trigger: Someone removed a dashboard for good.
    says: "deleted {dashboard_id}"
    note: A dashboard that was only moved to the trash probably shows as `update_dashboard`, so look there too.
    attributes:
      dashboard_id: {type: DashboardId, doc: The dashboard that is gone.}

  create_dashboard_element:
    topic: dashboards
    trigger: Someone added a tile to a dashboard.
    says: "added {dashboard_element_id} to a dashboard"
    attributes:
      dashboard_element_id: {type: DashboardElementId, doc: The new tile.}

  update_dashboard_element:
    topic: dashboards
    trigger: Someone changed a tile.
    says: "changed {dashboard_element_id}"
    attributes:
      dashboard_element_id: {type: DashboardElementId, doc: The tile that changed.}

  delete_dashboard_element:
    topic: dashboards
    trigger: Someone took a tile off a dashboard.
    says: "deleted {dashboard_element_id}"
    attributes:
      dashboard_element_id: {type: DashboardElementId, doc: The tile that is gone.}

  create_dashboard_filter:
    topic: dashboards
    trigger: Someone added a filter to a dashboard.
    says: "created {dashboard_filter_id}"
    attributes:
      dashboard_filter_id: {type: DashboardFilterId, doc: The new filter.}

  update_dashboard_filter:
    topic: dashboards
    trigger: Someone changed one of a dashboard's filters.
    says: "changed {dashboard_filter_id}"
    attributes:
      dashboard_filter_id: {type: DashboardFilterId, doc: The filter that changed.}

  delete_dashboard_filter:
    topic: dashboards
    trigger: Someone took a filter off a dashboard.
    says: "deleted {dashboard_filter_id}"
    attributes:
      dashboard_filter_id: {type: DashboardFilterId, doc: The filter that is gone.}

  create_dashboard_layout:
    topic: dashboards
    trigger: A dashboard got a new arrangement of its tiles.
    says: "created {dashboard_layout_id}"
    attributes:
      dashboard_layout_id: {type: DashboardLayoutId, doc: The new layout.}

  update_dashboard_layout:
    topic: dashboards
    trigger: Someone changed how a dashboard's tiles are arranged.
    says: "changed {dashboard_layout_id}"
    attributes:
      dashboard_layout_id: {type: DashboardLayoutId, doc: The layout that changed.}

  delete_dashboard_layout:
    topic: dashboards
    trigger: Someone removed an arrangement of a dashboard's tiles.
    says: "deleted {dashboard_layout_id}"
    attributes:
      dashboard_layout_id: {type: DashboardLayoutId, doc: The layout that is gone.}

  update_dashboard_layout_component:
    topic: dashboards
    trigger: Someone moved or resized a tile.
    says: "moved or resized a tile"
    attributes:
      dashboard_layout_component_id: {type: DashboardLayoutComponentId, doc: The tile's place in the layout.}

  import_lookml_dashboard:
    topic: dashboards
    trigger: Someone made an editable copy of a LookML dashboard.
    says: "made an editable copy of the LookML {lookml_dashboard_id}[ in {space_id}]"
    attributes:
      lookml_dashboard_id: {type: DashboardId, example: "shop::overview", doc: The LookML dashboard that was copied.}
      space_id: {type: FolderId, doc: Where the copy went.}

  sync_lookml_dashboard:
    topic: dashboards
    trigger: The editable copies of a LookML dashboard were updated to match it.
    says: "synced the copies of the LookML {lookml_dashboard_id}"
    attributes:
      lookml_dashboard_id: {type: DashboardId, example: "shop::overview", doc: The LookML dashboard that the copies follow.}
      dashboards_synced_count: {type: count, doc: How many copies were rewritten.}

  lookml_dashboard_metadata_saved:
    topic: dashboards
    trigger: Looker made its routine check for new, changed and removed LookML dashboards.
    says: "checked the LookML dashboards[: {added_dashboard_count} new, {updated_dashboard_count} changed, {deleted_dashboard_count} gone]"
    attributes:
      added_dashboard_count: {type: count, doc: How many are new since last time.}
      deleted_dashboard_count: {type: count, doc: How many have gone since last time.}
      updated_dashboard_count: {type: count, doc: How many have changed since last time.}

  # ---- dashboard_performance -------------------------------------------------

  dashboard.load.initialized:
    topic: dashboard_performance
    trigger: A dashboard's page finished starting up in the browser.
    says: "started up a dashboard's page"
    known_from: the public LookML of llooker/native_sys_activity
    attributes:
      dom_content_loaded:
        type: number
        optional: true
        doc: When the page's HTML was ready, apparently in milliseconds since it began to load.
      controller_initialized_at:
        type: number
        optional: true
        doc: When the dashboard's code was ready, apparently in milliseconds since the page loaded.
      load_session_id: {type: LoadSessionId, optional: true, doc: Shared by all events from one opening of the dashboard.}

  dashboard.load.metadata:
    topic: dashboard_performance
    trigger: The browser received a dashboard's definition.
    says: "received a dashboard's definition"
    known_from: the public LookML of llooker/native_sys_activity
    attributes:
      metadata_loaded_at:
        type: number
        optional: true
        doc: When it arrived, apparently in milliseconds since the page loaded.
      load_session_id: {type: LoadSessionId, optional: true, doc: Shared by all events from one opening of the dashboard.}

  dashboard.run.start:
    topic: dashboard_performance
    trigger: A dashboard began to run its queries.
    says: "began a run of a dashboard"
    note: Google says that `cache_run` is true when the cache is bypassed. Older LookML reads it the other way round.
    include: [dashboard_run]
    attributes:
      cache_run: {type: bool, doc: "Whether the viewer asked for fresh results, bypassing the cache."}
      started_at:
        type: number
        optional: true
        known_from: the public LookML of llooker/native_sys_activity
        doc: When the run began, apparently in milliseconds since the page loaded.

  dashboard.run.data_received:
    topic: dashboard_performance
    trigger: The results for one tile reached the browser.
    says: "received the results for a tile"
    include: [dashboard_run]
    attributes:
      query_task_id: {type: QueryTaskId, doc: The background query that produced them.}
      received_at:
        type: number
        optional: true
        known_from: the public LookML of llooker/native_sys_activity
        doc: When they arrived, apparently in milliseconds since the page loaded.

  dashboard.run.data_rendered:
    topic: dashboard_performance
    trigger: The browser finished drawing one tile.
    says: "finished drawing a tile[ as {vis_type}]"
    include: [dashboard_run]
    attributes:
      query_task_id: {type: QueryTaskId, doc: The background query behind the tile.}
      vis_type: {type: VisType, doc: How the tile is drawn.}
      rendered_at:
        type: number
        optional: true
        known_from: the public LookML of llooker/native_sys_activity
        doc: When drawing ended, apparently in milliseconds since the page loaded.

  dashboard.next.rendered:
    topic: dashboard_performance
    trigger: Looker finished drawing a whole dashboard for a PDF.
    says: "drew {dashboard_id} for a PDF[ in {ttr}]"
    attributes:
      dashboard_id: {type: DashboardId, doc: The dashboard that was drawn.}
      load_session_id: {type: LoadSessionId, doc: Shared by all events from one opening of the dashboard.}
      cache_count: {type: count, doc: How many of its queries the cache answered.}
      query_count: {type: count, doc: How many of its queries went to the database.}
      ttr: {type: milliseconds, doc: How long the dashboard took to run.}

  # ---- looks -----------------------------------------------------------------

  create_look:
    topic: looks
    trigger: Someone made a Look.
    says: "created {look_id}"
    note: Google says that this event covers deletion too, apparently by mistake, since `delete_look` exists.
    attributes:
      look_id: {type: LookId, doc: The new Look.}

  save_look:
    topic: looks
    trigger: Someone saved a Look.
    says: "saved {look_id}"
    attributes:
      look_id: {type: LookId, doc: The Look that was saved.}
      vis_type: {type: VisType, doc: How its results are drawn.}
      keep_exploring: {type: bool, doc: Whether they stayed in the Explore rather than opening the Look.}

  copy_look:
    topic: looks
    trigger: Someone duplicated a Look.
    says: "copied a Look[ into {folder_id}]"
    attributes:
      look_id: {type: LookId, doc: The Look. Google does not say whether this is the original or the copy.}
      folder_id: {type: FolderId, doc: Where the copy went.}

  move_look:
    topic: looks
    trigger: Someone put a Look in a different folder.
    says: "moved {look_id}[ to {folder_id}]"
    attributes:
      look_id: {type: LookId, doc: The Look that moved.}
      folder_id: {type: FolderId, doc: Where it is now.}

  delete_look:
    topic: looks
    trigger: Someone removed a Look.
    says: "deleted {look_id}"
    attributes:
      look_id: {type: LookId, doc: The Look that is gone.}

  create_look_prefetch:
    topic: looks
    trigger: Someone asked for a Look's results to be fetched ahead of time.
    says: "asked for the results of {look_id} to be fetched ahead"
    attributes:
      look_id: {type: LookId, doc: The Look to fetch.}

  search_looks:
    topic: looks
    trigger: Someone ran a search over Looks.
    says: "searched Looks[ in {folder_id}][ and found {look_count}]"
    attributes:
      folder_id: {type: FolderId, optional: true, doc: "The folder that the search was limited to, if any."}
      look_count: {type: count, doc: How many Looks it found.}
      elapsed_seconds: {type: seconds, doc: How long the search took.}

  # ---- queries ---------------------------------------------------------------

  create_query:
    topic: queries
    trigger: Looker stored the definition of a query. It has not necessarily run.
    says: "defined {query_id}"
    attributes:
      query_id: {type: QueryId, doc: The new definition.}

  create_merge_query:
    topic: queries
    trigger: Someone defined a query that joins the results of others.
    says: "defined {merge_query_id}"
    attributes:
      merge_query_id: {type: MergeQueryId, doc: The new definition.}

  create_sql_query:
    topic: queries
    trigger: Someone wrote a query in SQL Runner.
    says: "wrote a query in SQL Runner"
    attributes:
      query_id: {type: SqlQueryId, doc: The new definition. It is numbered apart from ordinary queries.}

  create_sql_interface_query:
    topic: queries
    trigger: A client defined a query through the SQL Interface.
    says: "defined a query through the SQL Interface"
    attributes:
      query_id: {type: SqlInterfaceQueryId, doc: The new definition. It is numbered apart from ordinary queries.}

  redirect_query:
    topic: queries
    trigger: Looker reused a stored query in place of a new one.
    says: "reused a stored query[ on {model}/{view}][ for {look_id}]"
    attributes:
      look_id: {type: LookId, optional: true, doc: "The Look that the query belongs to, if any."}
      model: {type: ModelName, doc: The model that it queries.}
      view: {type: text, example: orders, doc: The view that it starts from.}

  run_query:
    topic: queries
    trigger: A query finished, failed or was stopped.
    says: "ran a query[ on {model}/{view}][ for {dashboard_id}][ for {look_id}][: {status}]"
    attributes:
      model: {type: ModelName, doc: The model that it queried.}
      view: {type: text, example: orders, doc: The view that it started from.}
      query: {type: text, sensitive: personal, example: fields=orders.id, doc: "Its fields, filters and sorts, as a URL query string."}
      history_id: {type: HistoryId, doc: This run's row in the History Explore.}
      runtime: {type: number, min: 0, doc: "How long it ran, however it ended. Google states no unit, but it is very likely seconds."}
      status: {type: QueryStatus, doc: How it ended.}
      uri_length: {type: count, example: "16", doc: How long the text in `query` is.}
      dialect: {type: Dialect, doc: The kind of database that ran it.}
      dashboard_id: {type: DashboardId, optional: true, doc: "The dashboard that it ran for, if any."}
      look_id: {type: LookId, optional: true, doc: "The Look that it ran for, if any."}

  run_inline_query_v2:
    topic: queries
    trigger: Someone ran a query that was defined in the request itself.
    says: "ran {query_id}, defined in the request"
    attributes:
      query_id: {type: QueryId, doc: The definition that ran.}

  run_query_task:
    topic: queries
    trigger: A stored query was started in the background.
    says: "started {query_task_id}"
    attributes:
      query_task_id: {type: QueryTaskId, doc: The background run.}

  async_query_execution:
    topic: queries
    trigger: A query missed the cache and went to the database.
    says: "sent a query to the database after a cache miss"
    attributes:
      eager_poll:
        type: bool
        doc: Whether Looker held the connection open for the answer, which speeds up short queries.

  run_sql_query:
    topic: queries
    trigger: Someone ran SQL by hand in SQL Runner.
    says: "ran the SQL Runner query {slug}[ on {dialect}]"
    attributes:
      slug: {type: text, example: k7x2mq9d, doc: The short code in the query's URL.}
      user_id: {type: UserId, doc: Who ran it.}
      last_runtime:
        type: number
        min: 0
        optional: true
        doc: How long its previous run took, if it had one. It is in seconds, by the API's specification.
      run_count: {type: count, doc: How often it has run.}
      dialect: {type: Dialect, doc: The kind of database that ran it.}

  kill_query:
    topic: queries
    trigger: A running query was cancelled.
    says: "cancelled {query_task_id}"
    attributes:
      query_task_id: {type: QueryTaskId, doc: The background run that was cancelled.}

  export_query:
    topic: queries
    trigger: Someone got a query's results as data, mostly by exporting them. Images and PDFs do not count.
    says: "got a query's results[ as {export_format}]"
    note: Not every one is a download. Queries that list downloads leave out the format `json_fe`.
    attributes:
      dialect: {type: Dialect, doc: The kind of database that the data came from.}
      export_format: {type: ExportFormat, doc: The format of the file.}
      history_id: {type: HistoryId, doc: This run's row in the History Explore.}
      query_params: {type: text, sensitive: personal, example: fields=orders.id, doc: What the query asked for.}
      source: {type: text, example: api, doc: "Where the download was started, such as the API or a drill window."}

  activity_non_query:
    topic: queries
    trigger: Someone did something other than querying in a self-service Explore.
    says: "did something other than a query in a self-service Explore[: {category}]"
    attributes:
      category: {type: text, doc: What sort of thing they did.}

  api_call:
    topic: queries
    trigger: Someone called the Looker API.
    says: "called the API[ from {source}]"
    known_from: Google's System Activity guide
    attributes:
      source: {type: text, optional: true, doc: Where the call came from.}

  # ---- schedules -------------------------------------------------------------

  scheduler_execute:
    topic: schedules
    trigger: The scheduler worked out whether a schedule has anything to send.
    says: "checked {scheduled_plan_id}[, which {should_deliver|called for a delivery|called for no delivery}]"
    include: [scheduled_job]
    attributes:
      scheduled_job_tracking_id:
        type: ScheduledJobId
        optional: true
        doc: The run that this check started, if it started one.
      should_deliver: {type: bool, doc: Whether the schedule's conditions called for a delivery.}

  scheduler_deliver:
    topic: schedules
    trigger: The scheduler sent a schedule's content to its destinations.
    says: "ran a delivery of {scheduled_plan_id}[ as {format}][ to {destination_types}][: {status}]"
    include: [scheduled_job]
    attributes:
      scheduled_job_tracking_id: {type: ScheduledJobId, doc: The run that was delivered.}
      backlog_when_enqueued: {type: count, doc: How many jobs were waiting when this one joined the queue.}
      backlog_when_dequeued: {type: count, doc: How many jobs were waiting when its turn came.}
      seconds_in_queue: {type: seconds, doc: How long it waited.}

  run_scheduled_task:
    topic: schedules
    trigger: The scheduler carried out a task.
    says: "ran {scheduled_task_id}[, which {sent|was sent|sent nothing}]"
    attributes:
      scheduled_task_id: {type: ScheduledTaskId, doc: The task that ran.}
      sent: {type: bool, doc: Whether anything went out.}

  add_user_to_scheduled_task:
    topic: schedules
    trigger: A Looker user became a recipient of a scheduled task.
    says: "made {user_id} a recipient of {scheduled_task_id}"
    attributes:
      scheduled_task_id: {type: ScheduledTaskId, doc: The task that gained a recipient.}
      user_id: {type: UserId, doc: Who now receives it.}

  add_external_email_to_scheduled_task:
    topic: schedules
    trigger: An address outside the organization became a recipient of a scheduled task.
    says: "made the outside address {external email} a recipient of {scheduled_task_id}"
    attributes:
      scheduled_task_id: {type: ScheduledTaskId, doc: The task that gained a recipient.}
      external email:
        type: text
        aliases: [external_email]
        sensitive: personal
        example: partner@example.org
        doc: The address that now receives it.

  create_scheduled_plan_destination:
    topic: schedules
    trigger: Someone gave a schedule another place to deliver to.
    says: "created {scheduled_plan_destination_id}"
    include: [scheduled_plan_destination]

  update_scheduled_plan_destination:
    topic: schedules
    trigger: Someone changed one of the places that a schedule delivers to.
    says: "changed {scheduled_plan_destination_id}"
    include: [scheduled_plan_destination]

  delete_scheduled_plan_destination:
    topic: schedules
    trigger: Someone removed one of the places that a schedule delivers to.
    says: "deleted {scheduled_plan_destination_id}"
    include: [scheduled_plan_destination]

  new_scheduled_plan:
    topic: schedules
    trigger: Someone made a schedule.
    says: "made a schedule"
    known_from: public LookML of 2017 and 2018, in brettguenther/i__looker_extended

  update_scheduled_plan:
    topic: schedules
    trigger: Someone changed a schedule.
    says: "changed a schedule"
    known_from: public LookML of 2017 and 2018, in brettguenther/i__looker_extended

  delete_scheduled_plan:
    topic: schedules
    trigger: Someone removed a schedule.
    says: "deleted {id}"
    attributes:
      id: {type: ScheduledPlanId, doc: The schedule that is gone.}

  get_scheduled_plans:
    topic: schedules
    trigger: Someone listed the schedules on a folder's content.
    says: "listed the schedules in {folder_id}"
    attributes:
      folder_id: {type: FolderId, doc: The folder whose schedules were listed.}
      scheduled_plan_count: {type: count, doc: How many schedules it has.}
      elapsed_seconds: {type: seconds, doc: How long the listing took.}

  search_scheduled_plans:
    topic: schedules
    trigger: Someone ran a search over schedules.
    says: "searched schedules[ for the name {name}]"
    attributes:
      user_id: {type: UserId, optional: true, doc: Who searched.}
      all_users: {type: bool, optional: true, doc: Whether it covered everyone's schedules.}
      limit: {type: integer, optional: true, doc: The most results that they asked for.}
      offset: {type: count, optional: true, doc: How many results they skipped.}
      sorts: {type: text, optional: true, example: name, doc: The order that they asked for.}
      name: {type: text, optional: true, example: Weekly sales, doc: The schedule name searched for.}
      user_first_name:
        type: text
        optional: true
        sensitive: personal
        example: Ana
        doc: The owner's given name searched for.
      user_last_name:
        type: text
        optional: true
        sensitive: personal
        example: Example
        doc: The owner's family name searched for.
      recipient:
        type: text
        optional: true
        sensitive: personal
        example: ana@example.com
        doc: The recipient searched for.
      destination_type: {type: text, optional: true, example: email, doc: The kind of destination searched for.}
      delivery_format: {type: text, optional: true, example: csv, doc: The file format searched for.}

  # ---- alerts ----------------------------------------------------------------

  create_alert:
    topic: alerts
    trigger: Someone set an alert on a dashboard tile.
    says: "{success|created|failed to create} an alert"
    include: [new_alert, alert, alert_change, alert_request]

  follow_alert:
    topic: alerts
    trigger: Someone subscribed to an alert.
    says: "{success|followed|failed to follow} {alert_id}"
    include: [alert, alert_change, alert_request]

  unfollow_alert:
    topic: alerts
    trigger: Someone unsubscribed from an alert.
    says: "{success|unfollowed|failed to unfollow} {alert_id}"
    include: [alert, alert_change, alert_request]

  delete_alert:
    topic: alerts
    trigger: Someone removed an alert. Which one is not listed.
    says: "{success|deleted|failed to delete} an alert"
    include: [alert_request]

  alert_options_v0:
    topic: alerts
    trigger: Someone opened a tile's alert dialog, and Looker loaded its options.
    says: "{success|loaded|failed to load} the options of a tile's alert dialog"
    include: [alert_request]

  get_alerts_v0:
    topic: alerts
    trigger: Someone opened a tile's alert dialog, and Looker counted the tile's alerts.
    says: "{success|counted|failed to count} a tile's alerts[: {count}]"
    include: [alert_request]
    attributes:
      count: {type: count, doc: How many alerts the tile has.}

  search_alerts:
    topic: alerts
    trigger: Someone ran a search over alerts.
    says: "searched the alerts"

  run_alert:
    topic: alerts
    trigger: Looker tested whether an alert should fire.
    says: "{success|tested|failed to test} {alert_id}[, whose condition was {condition_met|met|not met}]"
    include: [alert]
    attributes:
      condition_met: {type: bool, optional: true, doc: Whether it should.}
      embed_user: {type: bool, doc: Whether an embed user set the alert.}
      elapsed_time: {type: seconds, at_least: [runtime], doc: "How long the whole test took, set-up and query together."}
      init_duration: {type: seconds, doc: How long the set-up took.}
      runtime: {type: seconds, optional: true, doc: How long the query took.}
      success: {type: bool, doc: Whether the test ran to its end.}

  detect_alert_drift:
    topic: alerts
    trigger: Ahead of testing an alert, Looker compared it with the tile as it is now.
    says: "compared {alert_id} with {dashboard_element_id}[: {suspected_reason}]"
    attributes:
      alert_id: {type: AlertId, doc: The alert that is about to be tested.}
      alert_condition_id: {type: AlertConditionId, doc: "Its condition, which normally has the same ID as the alert."}
      alert_condition_base_query_id:
        type: QueryId
        doc: The tile's query as the alert knows it, normally equal to `dashboard_element_query_id`.
      alert_condition_condition_query_id: {type: QueryId, doc: The query that tests the condition.}
      dashboard_element_id: {type: DashboardElementId, doc: The tile that the alert was set on.}
      dashboard_element_query_id: {type: QueryId, doc: The tile's query.}
      dashboard_type:
        type: text
        doc: Whether the dashboard is user-defined or written in LookML. Google gives no spellings.
      suspected_reason: {type: DriftReason, doc: What seems to have changed.}
      sync_classification:
        type: text
        optional: true
        doc: Every difference that was found, in a form that Google does not describe.
      sync_type:
        type: text
        optional: true
        doc: How likely the differences are to break the alert, if there are any.

  # ---- rendering -------------------------------------------------------------

  create_dashboard_render_task:
    topic: rendering
    trigger: Someone asked for a dashboard as a PDF or an image.
    says: "asked for {dashboard_id} to be rendered[ as {target_type}]"
    attributes:
      render_task_id: {type: RenderTaskId, doc: The job that draws it.}
      dashboard_id: {type: DashboardId, doc: The dashboard to draw.}
      lookml_dashboard: {type: bool, doc: Whether it is written in LookML.}
      target_type: {type: text, example: pdf, doc: The file format asked for.}

  create_dashboard_element_render_task:
    topic: rendering
    trigger: Someone asked for one tile as an image.
    says: "asked for {dashboard_element_id} to be rendered[ as {format}]"
    attributes:
      render_task_id: {type: RenderTaskId, doc: The job that draws it.}
      dashboard_element_id: {type: DashboardElementId, doc: The tile to draw.}
      format: {type: text, example: png, doc: The file format asked for.}

  create_look_render_task:
    topic: rendering
    trigger: Someone asked for a Look as an image.
    says: "asked for {look_id} to be rendered[ as {format}]"
    attributes:
      render_task_id: {type: RenderTaskId, doc: The job that draws it.}
      look_id: {type: LookId, doc: The Look to draw.}
      format: {type: text, example: png, doc: The file format asked for.}

  create_query_render_task:
    topic: rendering
    trigger: Someone asked for a stored query's results as an image.
    says: "asked for {query_id} to be rendered[ as {format}]"
    attributes:
      render_task_id: {type: RenderTaskId, doc: The job that draws it.}
      query_id: {type: QueryId, doc: The query to draw.}
      format: {type: text, example: png, doc: The file format asked for.}

  generating_pdf:
    topic: rendering
    trigger: Looker turned a dashboard into a PDF.
    says: "made a PDF of the dashboard at {source_url}"
    include: [rendered_dashboard]

  generating_mail_dashboard:
    topic: rendering
    trigger: Looker turned a dashboard into the body of an email.
    says: "made an email of the dashboard at {source_url}"
    include: [rendered_dashboard]

  render_scheduled_dashboard:
    topic: rendering
    trigger: Looker drew a dashboard for a scheduled delivery.
    says: "rendered the dashboard at {target_uri} for a schedule[ as {type}]"
    include: [scheduled_render]

  render_scheduled_look:
    topic: rendering
    trigger: Looker drew a Look for a scheduled delivery.
    says: "rendered the Look at {target_uri} for a schedule[ as {type}]"
    include: [scheduled_render]
    attributes:
      dimensions: {type: text, example: 1280x720, doc: The size of the image.}

  render_timeout_for_scheduled_dashboard:
    topic: rendering
    trigger: Drawing a dashboard for a scheduled delivery ran out of time.
    says: "ran out of time rendering the dashboard at {target_uri} for a schedule"
    include: [scheduled_render]

  render_timeout_for_scheduled_look:
    topic: rendering
    trigger: Drawing a Look for a scheduled delivery ran out of time.
    says: "ran out of time rendering the Look at {target_uri} for a schedule"
    include: [scheduled_render]
    attributes:
      dimensions: {type: text, example: 1280x720, doc: The size of the image.}

  # ---- mail ------------------------------------------------------------------

  mail_sent:
    topic: mail
    trigger: Looker sent an email.
    says: "sent an email[ of the type {mail_type}][ with {dashboard_id}][ with {look_id}]"
    include: [mail]

  mail_opened:
    topic: mail
    trigger: A recipient opened an email from Looker.
    says: "an email[ of the type {mail_type}] was opened"
    allow: [wording]   # the recipient need not be a user, so the sentence has its own subject
    include: [mail]
    attributes:
      build_time: {type: timestamp, doc: When Looker put the email together.}

  digest_email_send:
    topic: mail
    trigger: Looker queued a message for the digest. No email goes out yet.
    says: "{success|queued|failed to queue} a message for the digest email"
    attributes:
      success: {type: bool, doc: Whether it was queued.}
      message: {type: text, sensitive: personal, doc: What was queued.}

  update_digest_emails_enabled:
    topic: mail
    trigger: Someone switched digest emails on or off.
    says: "switched digest emails {enabled|on|off}"
    attributes:
      enabled: {type: bool, doc: Whether they are on now.}

  update_custom_welcome_email:
    topic: mail
    trigger: Someone changed the email that greets new users.
    says: "changed the custom welcome email[, which is now {enabled|on|off}]"
    attributes:
      enabled: {type: bool, doc: Whether the custom version is in use.}
      content: {type: text, sensitive: personal, example: "<p>Welcome!</p>", doc: "Its body, in HTML."}

  send_test_welcome_email:
    topic: mail
    trigger: Someone sent a test of the email that greets new users.
    says: "sent a test of the welcome email"

  set_smtp_settings:
    topic: mail
    trigger: An admin changed the mail server that Looker sends through.
    says: "{success|changed|failed to change} the mail server's settings"
    attributes:
      success: {type: bool, doc: Whether the change was saved.}

  # ---- projects --------------------------------------------------------------

  create_project:
    topic: projects
    trigger: Someone started a LookML project.
    says: "created {project_id}"
    attributes:
      project_id: {type: ProjectId, doc: The new project.}
      creation_type: {type: ProjectCreationType, doc: What it started from.}

  update_project:
    topic: projects
    trigger: Someone changed a project's settings.
    says: "changed the settings of {project_id}"
    attributes:
      project_id: {type: ProjectId, doc: The project that changed.}
      git_release_mgmt_enabled: {type: bool, doc: Whether it uses advanced deploy mode.}
      pull_request_mode: {type: PullRequestMode, doc: Its policy on pull requests.}

  delete_project:
    topic: projects
    trigger: Someone removed a LookML project.
    says: "deleted {project_id}"
    attributes:
      project_id: {type: ProjectId, doc: The project that is gone.}

  create_project_file:
    topic: projects
    trigger: Someone added a file to a project.
    says: "added the file {file} to {project}"
    include: [project_file]

  save_project_file:
    topic: projects
    trigger: Someone saved changes to a project's file.
    says: "saved the file {file} in {project}"
    include: [project_file]

  rename_project_file:
    topic: projects
    trigger: Someone renamed a project's file.
    says: "renamed a file of a project"
    note: Google's guide uses this event for a change of a project's name, so what it covers is in doubt.
    known_from: Google's System Activity guide

  delete_project_file:
    topic: projects
    trigger: Someone removed a file from a project.
    says: "deleted the file {file} from {project}"
    include: [project_file]

  create_lookml_model:
    topic: projects
    trigger: Someone configured a new LookML model.
    says: "configured the new model {name}[ in {project_name}]"
    include: [lookml_model]

  update_lookml_model:
    topic: projects
    trigger: Someone changed a LookML model's configuration.
    says: "changed the configuration of the model {name}[ in {project_name}]"
    include: [lookml_model]

  delete_lookml_model:
    topic: projects
    trigger: Someone removed a LookML model's configuration.
    says: "deleted the configuration of the model {name}[ in {project_name}]"
    include: [lookml_model]

  validate_compare:
    topic: projects
    trigger: Looker checked a model with both its new and its legacy LookML validator, to compare them.
    says: "compared the new and the legacy validator on the model {model}"
    attributes:
      model: {type: ModelName, doc: The model that was checked.}
      aragonite_validation_duration_sec: {type: seconds, doc: How long the new validator took.}
      aragonite_validation_errors: {type: text, optional: true, doc: "What the new validator objected to, if anything."}
      legacy_validation_duration_sec: {type: seconds, doc: How long the legacy validator took.}
      legacy_validation_errors: {type: text, optional: true, doc: "What the legacy validator objected to, if anything."}
      summary: {type: text, doc: The outcome in brief.}

  create_git_branch:
    topic: projects
    trigger: Someone started a Git branch.
    says: "{successful|created|failed to create} a Git branch in {project_id}"
    include: [git_branch]

  update_git_branch:
    topic: projects
    trigger: Someone changed a Git branch.
    says: "{successful|changed|failed to change} a Git branch in {project_id}"
    include: [git_branch]

  delete_git_branch:
    topic: projects
    trigger: Someone removed a Git branch.
    says: "{successful|deleted|failed to delete} a Git branch in {project_id}"
    include: [git_branch]
    attributes:
      error_code: {type: text, optional: true, doc: "Why the removal failed, if it did."}

  git_commit:
    topic: projects
    trigger: Someone committed changes to a project.
    says: "committed changes to a project"
    known_from: public LookML of 2017 and 2018, in brettguenther/i__looker_extended

  git_pull_production:
    topic: projects
    trigger: Someone brought a project's production code up to date from Git.
    says: "pulled the production code[ of {project}]"
    known_from: public LookML of 2018, in brettguenther/i__looker_extended
    attributes:
      project: {type: ProjectId, optional: true, doc: The project that was pulled.}
      joins: {type: count, optional: true, doc: Apparently how many joins the project has.}
      explores: {type: count, optional: true, doc: Apparently how many Explores the project has.}

  tag_ref:
    topic: projects
    trigger: Someone tagged their latest commit.
    says: "{success|tagged|failed to tag} a commit in {project}"
    attributes:
      project: {type: ProjectId, doc: The project that holds the commit.}
      success: {type: bool, doc: Whether the tag was made.}

  lock_all:
    topic: projects
    trigger: Someone pinned a project's dependencies in a lockfile.
    says: "{successful|locked|failed to lock} the dependencies of {project_id}"
    attributes:
      project_id: {type: ProjectId, doc: The project whose dependencies were pinned.}
      successful: {type: bool, doc: Whether the lockfile was written.}

  reset_to_production:
    topic: projects
    trigger: Someone threw away their changes and went back to what production has.
    says: "{success|reset|failed to reset} their changes in {project_id} to production"
    attributes:
      project_id: {type: ProjectId, doc: The project that was reset.}
      success: {type: bool, doc: Whether it worked.}

  reset_to_remote:
    topic: projects
    trigger: Someone threw away their changes and went back to what the Git remote has.
    says: "{success|reset|failed to reset} their changes in {project_id} to the Git remote"
    attributes:
      project_id: {type: ProjectId, doc: The project that was reset.}
      success: {type: bool, doc: Whether it worked.}

  deploy_to_production:
    topic: projects
    trigger: Someone put their own branch live.
    says: "{success|deployed|failed to deploy} their branch of {project_id} to production"
    attributes:
      project_id: {type: ProjectId, doc: The project that was deployed.}
      success: {type: bool, doc: Whether it went live.}

  deploy_ref_to_production:
    topic: projects
    trigger: Someone put a chosen branch, tag or commit live.
    says: "{successful|deployed|failed to deploy} {project} to production[ from the branch {used_branch}][ at {used_ref}]"
    attributes:
      project: {type: ProjectId, doc: The project that was deployed.}
      used_branch: {type: text, sensitive: personal, optional: true, example: main, doc: "The branch, if they chose one."}
      used_ref: {type: text, optional: true, example: v1.4.0, doc: "The tag or commit, if they chose one."}
      successful: {type: bool, doc: Whether it went live.}

  create_git_deploy_key:
    topic: projects
    trigger: Someone generated the SSH key with which a project reaches its Git remote.
    says: "made a Git deploy key for {project_id}"
    attributes:
      project_id: {type: ProjectId, doc: The project that got the key.}

  update_repository_credential:
    topic: projects
    trigger: Someone set the login with which a project reaches a Git repository.
    says: "set a Git repository login for {root_project_id}"
    attributes:
      root_project_id: {type: ProjectId, doc: The project that uses the login.}
      remote_url:
        type: text
        sensitive: secret
        example: "https://git.example.com/shop.git"
        doc: The repository's address, which can have a token in it.

  delete_repository_credential:
    topic: projects
    trigger: Someone removed the login with which a project reaches a Git repository.
    says: "{existed|removed|did not find} the Git repository login of {root_project_ID}"
    attributes:
      root_project_ID: {type: ProjectId, aliases: [root_project_id], doc: The project that used the login.}
      remote_url:
        type: text
        optional: true
        sensitive: secret
        example: "https://git.example.com/shop.git"
        doc: The repository's address, which can have a token in it.
      credential_id: {type: GitCredentialId, optional: true, sensitive: none, doc: "The login that is gone, if there was one."}
      existed: {type: bool, doc: Whether there was a login to remove.}

  # ---- connections -----------------------------------------------------------

  create_connection:
    topic: connections
    trigger: Someone connected Looker to a database.
    says: "created the connection {name}[ to the database {database}]"
    include: [connection]
    attributes:
      dialect: {type: Dialect, doc: The kind of database.}

  update_connection:
    topic: connections
    trigger: Someone changed a database connection's settings.
    says: "changed the connection {name}"
    include: [connection]

  delete_connection:
    topic: connections
    trigger: Someone removed a database connection.
    says: "deleted the connection {name}"
    include: [connection]

  delete_connection_override:
    topic: connections
    trigger: Someone removed the special settings that a connection used for one purpose.
    says: "removed the special settings[ for {context}] of the connection {name}"
    include: [connection]
    attributes:
      context: {type: text, example: pdt, doc: The purpose that the settings were for.}

  test_connection:
    topic: connections
    trigger: Someone checked that a saved connection works.
    says: "tested the connection {name}"
    include: [connection]
    attributes:
      dialect: {type: Dialect, doc: The kind of database.}
      tests: {type: text, optional: true, example: connect, doc: Which checks were made.}

  test_connection_config:
    topic: connections
    trigger: Someone tried out connection settings, which need not be saved yet.
    says: "tried out settings for the connection {name}"
    attributes:
      connection_id: {type: ConnectionId, optional: true, doc: "The connection, if it has been saved."}
      database: {type: text, optional: true, example: sales, doc: The database that the settings point at.}
      name: {type: ConnectionName, doc: What the connection is called.}
      dialect: {type: Dialect, doc: The kind of database.}

  create_ssh_server:
    topic: connections
    trigger: Someone added a host to tunnel through.
    says: "added {ssh_server_id}"
    attributes:
      ssh_server_id: {type: SshServerId, doc: The new host.}

  update_ssh_server:
    topic: connections
    trigger: Someone changed a tunnel host's settings.
    says: "changed {ssh_server_id}"
    attributes:
      ssh_server_id: {type: SshServerId, doc: The host that changed.}

  delete_ssh_server:
    topic: connections
    trigger: Someone removed a tunnel host.
    says: "removed {ssh_server_id}"
    attributes:
      ssh_server_id: {type: SshServerId, doc: The host that is gone.}

  create_ssh_tunnel:
    topic: connections
    trigger: Someone set up an SSH tunnel to a database.
    says: "set up an SSH tunnel"
    note: Google lists the server's ID here where the tunnel's would be expected, apparently by mistake.
    attributes:
      ssh_server_id: {type: SshServerId, optional: true, doc: The host that the tunnel runs through.}
      ssh_tunnel_id: {type: SshTunnelId, optional: true, doc: "The tunnel, in case Google corrects its table."}

  update_ssh_tunnel:
    topic: connections
    trigger: Someone changed an SSH tunnel's settings.
    says: "changed an SSH tunnel"
    note: Google lists the server's ID here where the tunnel's would be expected, apparently by mistake.
    attributes:
      ssh_server_id: {type: SshServerId, optional: true, doc: The host that the tunnel runs through.}
      ssh_tunnel_id: {type: SshTunnelId, optional: true, doc: "The tunnel, in case Google corrects its table."}

  delete_ssh_tunnel:
    topic: connections
    trigger: Someone removed an SSH tunnel.
    says: "removed an SSH tunnel"
    note: Google lists the server's ID here where the tunnel's would be expected, apparently by mistake.
    attributes:
      ssh_server_id: {type: SshServerId, optional: true, doc: The host that the tunnel ran through.}
      ssh_tunnel_id: {type: SshTunnelId, optional: true, doc: "The tunnel, in case Google corrects its table."}

  create_upload:
    topic: connections
    trigger: Someone uploaded a CSV file that will become a table.
    says: "uploaded a CSV file for a table, as {upload_id}"
    attributes:
      upload_id: {type: UploadId, doc: The new upload.}

  upload_file:
    topic: connections
    trigger: Looker received the data of an upload, to import later.
    says: "sent the data of {upload_id}"
    attributes:
      upload_id: {type: UploadId, doc: The upload that the data belongs to.}

  update_upload:
    topic: connections
    trigger: An upload's columns were defined, and its data went into the database.
    says: "imported {upload_id} into the database"
    attributes:
      upload_id: {type: UploadId, doc: The upload that was imported.}

  delete_upload:
    topic: connections
    trigger: Someone dropped a table that came from an upload.
    says: "dropped the table of {upload_id}"
    attributes:
      upload_id: {type: UploadId, doc: The upload whose table is gone.}

  # ---- derived_tables --------------------------------------------------------

  start_pdt_build:
    topic: derived_tables
    trigger: Looker built a persistent derived table.
    says: "built a persistent derived table[ in {workspace}][, started by the {source}]"
    attributes:
      source: {type: PdtSource, doc: What started the build.}
      workspace: {type: Workspace, doc: Which version of the LookML it was built from.}
      user_id: {type: UserId, optional: true, doc: Who built it. The regenerator may act for no one.}

  pdt_build:
    topic: derived_tables
    trigger: Looker rebuilt a persistent derived table.
    says: "ran a build of a persistent derived table[ on the connection {connection_name}][: {status}]"
    known_from: an older edition of Google's events page
    attributes:
      temporary: {type: bool, doc: Whether the result is only a temporary table.}
      runtime: {type: number, min: 0, doc: How long the build took. Google states no unit.}
      connection_id: {type: ConnectionId, doc: The connection that it was built on.}
      connection_name: {type: ConnectionName, doc: What that connection is called.}
      dialect: {type: Dialect, doc: The kind of database.}
      status: {type: PdtBuildStatus, optional: true, doc: How far the build got.}
      source: {type: PdtSource, doc: What started the build.}
      dev_mode: {type: bool, doc: Whether it was for a developer's own version of the LookML.}

  pdt_regen:
    topic: derived_tables
    trigger: The regenerator checked one connection's persistent derived tables.
    says: "checked the persistent derived tables of the connection {connection_name}[: {status}]"
    known_from: an older edition of Google's events page
    attributes:
      connection_id: {type: ConnectionId, doc: The connection whose tables it checked.}
      connection_name: {type: ConnectionName, doc: What the connection is called.}
      dialect: {type: Dialect, doc: The kind of database.}
      status: {type: PdtRegenStatus, optional: true, doc: How the pass ended.}
      runtime: {type: number, min: 0, doc: How long the whole pass took. Google states no unit.}
      checked_count: {type: count, doc: How many tables it looked at.}
      built_count: {type: count, doc: How many it rebuilt.}
      canceled_count: {type: count, doc: How many builds had their query killed.}
      failed_count: {type: count, doc: How many builds failed otherwise.}

  datagroup_trigger_changed:
    topic: derived_tables
    trigger: A datagroup's trigger changed, which expires what depends on it.
    says: "saw the trigger of the datagroup {name} change"
    attributes:
      name: {type: text, example: nightly_load, doc: The datagroup whose trigger changed.}
      runtime: {type: number, min: 0, doc: How long the trigger took to run. Google states no unit.}
      connection_id: {type: ConnectionId, doc: The connection that it ran on.}
      connection_name: {type: ConnectionName, doc: What that connection is called.}
      dialect: {type: Dialect, doc: The kind of database.}

  update_datagroup:
    topic: derived_tables
    trigger: Someone changed a datagroup, for instance to expire its cache.
    says: "changed the datagroup {name}[ of the model {model_name}]"
    attributes:
      datagroup_id: {type: DatagroupId, doc: The datagroup that changed.}
      name: {type: text, example: nightly_load, doc: What it is called.}
      model_name: {type: ModelName, doc: The model that defines it.}
      stale_before: {type: timestamp, optional: true, doc: Cached results from before this moment no longer count.}

  # ---- embedding -------------------------------------------------------------

  create_embed_user:
    topic: embedding
    trigger: An account was made for someone who uses Looker inside another site.
    says: "created the embed {user_id}"
    attributes:
      user_id: {type: UserId, doc: The new account.}

  create_sso_url:
    topic: embedding
    trigger: Looker signed a URL that lets its holder into embedded content.
    says: "signed an embed URL[ with {secret_id}]"
    attributes:
      secret_id: {type: EmbedSecretId, optional: true, sensitive: none, doc: Which key signed it.}
      nonce:
        type: text
        sensitive: secret
        example: b7e1c9a4
        doc: The one-time value that stops the URL being used twice.

  create_embed_token_url:
    topic: embedding
    trigger: Looker made a URL for embedding content.
    says: "made an embed URL[ that starts with {prefix}]"
    attributes:
      prefix: {type: text, example: /embed/dashboards, doc: How the URL begins.}

  acquire_cookieless_embed_session:
    topic: embedding
    trigger: A host site opened an embed session that works without cookies.
    says: "opened a cookieless embed session"

  generate_tokens_for_cookieless_session:
    topic: embedding
    trigger: Looker issued fresh tokens to keep a cookieless session going.
    says: "got fresh tokens for a cookieless embed session"

  delete_cookieless_embed_session:
    topic: embedding
    trigger: A host site ended a cookieless session.
    says: "ended a cookieless embed session"
    attributes:
      session_reference_token:
        type: text
        sensitive: secret
        example: e3f0a6d2
        doc: The token by which the host knew the session.

  embed_cookieless_v2:
    topic: embedding
    trigger: Someone switched embedding without cookies on or off.
    says: "switched cookieless embedding {embed_cookieless_v2|on|off}"
    attributes:
      embed_cookieless_v2: {type: bool, doc: Whether it is on now.}

  update_embed_config:
    topic: embedding
    trigger: Someone changed the instance's embed settings.
    says: "changed the embed settings[, with embed authentication now {new_value|on|off}]"
    attributes:
      old_value: {type: bool, optional: true, doc: Whether embed authentication was on before.}
      new_value: {type: bool, optional: true, doc: Whether embed authentication is on now.}
      action: {type: ConfigAction, optional: true, doc: What was done to embed authentication.}
      domain_whitelist_count: {type: count, optional: true, doc: How many domains may embed Looker.}

  create_theme:
    topic: embedding
    trigger: Someone made a theme.
    says: "created {id}"
    attributes:
      id: {type: ThemeId, doc: The new theme.}

  update_theme:
    topic: embedding
    trigger: Someone changed a theme.
    says: "changed {id}"
    attributes:
      id: {type: ThemeId, doc: The theme that changed.}

  delete_theme:
    topic: embedding
    trigger: Someone removed a theme.
    says: "deleted {id}"
    attributes:
      id: {type: ThemeId, doc: The theme that is gone.}

  validate_theme:
    topic: embedding
    trigger: Someone had Looker check a theme's settings.
    says: "had the theme {name} checked"
    attributes:
      name: {type: text, example: night, doc: The theme that was checked.}

  set_default_theme:
    topic: embedding
    trigger: Someone chose the theme that applies when none is named.
    says: "made {name} the default theme"
    attributes:
      name: {type: text, example: night, doc: The theme that they chose.}

  # ---- integrations ----------------------------------------------------------

  accept_integration_hub_legal_agreement:
    topic: integrations
    trigger: Someone agreed to the terms of a custom Action Hub.
    says: "agreed to the terms of an Action Hub"

  update_integration_hub:
    topic: integrations
    trigger: Someone changed a custom Action Hub's settings.
    says: "changed {integration_hub_id}"
    attributes:
      integration_hub_id: {type: IntegrationHubId, doc: The hub that changed.}

  delete_integration_hub:
    topic: integrations
    trigger: Someone removed a custom Action Hub.
    says: "deleted {integration_hub_id}"
    attributes:
      integration_hub_id: {type: IntegrationHubId, doc: The hub that is gone.}

  integration_enabled:
    topic: integrations
    trigger: Someone switched an Action on.
    says: "switched the Action {integration_name} on"
    attributes:
      integration_name: {type: text, example: slack, doc: The Action that is now on.}

  integration_disabled:
    topic: integrations
    trigger: Someone switched an Action off.
    says: "switched the Action {integration_name} off"
    attributes:
      integration_name: {type: text, example: slack, doc: The Action that is now off.}

  update_integration:
    topic: integrations
    trigger: Someone changed an Action's settings.
    says: "changed an Action's settings"

  test_integration:
    topic: integrations
    trigger: Someone checked that an Action's settings work.
    says: "tested an Action's settings"

  get_integration:
    topic: integrations
    trigger: Someone looked at an Action's details.
    says: "looked at an Action[ of the type {integration_type}]"
    attributes:
      integration_type: {type: text, example: slack, doc: What sort of Action it is.}

  fetch_integration_form:
    topic: integrations
    trigger: Looker loaded the form that an Action asks people to fill in.
    says: "loaded an Action's form"

  fetch_remote_data_action_form:
    topic: integrations
    trigger: Looker loaded the questions that a data action asks before it runs.
    says: "loaded a data action's form"

  perform_data_action:
    topic: integrations
    trigger: Someone triggered a data action.
    says: "triggered a data action"

  update_artifacts:
    topic: integrations
    trigger: One of Looker's own extensions wrote to its stored data.
    says: "wrote to an extension's stored data"

  purge_artifacts:
    topic: integrations
    trigger: One of Looker's own extensions wiped its stored data.
    says: "wiped an extension's stored data"

  register_mobile_device:
    topic: integrations
    trigger: Someone linked a phone or tablet to the instance.
    says: "linked a phone or tablet"

  update_mobile_device_registration:
    topic: integrations
    trigger: The record of a linked phone or tablet changed.
    says: "changed the record of a linked phone or tablet"

  delete_mobile_device_registration:
    topic: integrations
    trigger: Someone unlinked a phone or tablet.
    says: "unlinked a phone or tablet"

  get_mobile_settings:
    topic: integrations
    trigger: A client read the instance's settings for the mobile app.
    says: "read the settings for the mobile app"

  # ---- conversations ---------------------------------------------------------

  create_agent:
    topic: conversations
    trigger: Someone made a data agent.
    says: "made a data agent"

  update_agent:
    topic: conversations
    trigger: Someone changed a data agent.
    says: "changed a data agent"

  get_agent:
    topic: conversations
    trigger: Someone went straight to one data agent.
    says: "opened a data agent"

  search_agents:
    topic: conversations
    trigger: Someone opened a list of data agents.
    says: "listed data agents"

  create_conversation:
    topic: conversations
    trigger: Someone started a conversation about their data.
    says: "started a conversation"

  update_conversation:
    topic: conversations
    trigger: Someone gave a conversation a title.
    says: "gave a conversation a title"

  get_conversation:
    topic: conversations
    trigger: Someone returned to an earlier conversation.
    says: "reopened a conversation"

  search_conversations:
    topic: conversations
    trigger: Someone opened the list of their latest conversations.
    says: "listed their conversations"

  delete_conversation:
    topic: conversations
    trigger: Someone removed a conversation.
    says: "deleted a conversation"

  create_conversation_message:
    topic: conversations
    trigger: Someone asked a question in a conversation.
    says: "asked a question in a conversation"
    attributes:
      count: {type: count, doc: How many messages the conversation holds.}

  delete_conversation_message:
    topic: conversations
    trigger: Someone removed a conversation's last question and its answer.
    says: "deleted a conversation's last question and its answer"

  # ---- settings --------------------------------------------------------------

  set_setting:
    topic: settings
    trigger: An admin changed the instance's general settings.
    says: "changed the general settings[: {settings}]"
    attributes:
      user_id: {type: UserId, doc: Who changed them.}
      settings: {type: text, sensitive: personal, doc: Which settings changed.}

  update_labs_feature:
    topic: settings
    trigger: Someone switched an experimental feature on or off.
    says: "switched {labs_feature_id} {labs_feature_value|on|off}"
    known_from: Google's System Activity guide
    attributes:
      labs_feature_id: {type: LabsFeatureId, doc: The feature that was switched.}
      labs_feature_value: {type: bool, doc: Whether it is on now.}

  update_legacy_feature:
    topic: settings
    trigger: Someone switched an old behaviour on or off.
    says: "switched {legacy_feature_id} on or off"
    attributes:
      legacy_feature_id: {type: LegacyFeatureId, doc: The feature that was switched.}

  "set_legacy_feature_#{id}_to_#{val}":
    topic: settings
    trigger: Someone changed a legacy feature. The event's name says which one, and to what.
    says: "set the legacy feature {id} to {val}"
    attributes:
      legacy_feature_id: {type: LegacyFeatureId, doc: The feature that was changed.}

  create_color_collection:
    topic: settings
    trigger: Someone made a color collection of their own.
    says: "created {collection_id}"
    attributes:
      collection_id: {type: ColorCollectionId, doc: The new collection.}

  update_color_collection:
    topic: settings
    trigger: Someone changed a color collection.
    says: "changed {id}"
    attributes:
      id: {type: ColorCollectionId, doc: The collection that changed.}

  delete_color_collection:
    topic: settings
    trigger: Someone removed a color collection.
    says: "deleted {id}"
    attributes:
      id: {type: ColorCollectionId, doc: The collection that is gone.}

  set_default_color_collection:
    topic: settings
    trigger: Someone chose the colors that charts start with.
    says: "made {collection_id} the default"
    attributes:
      collection_id: {type: ColorCollectionId, doc: The collection that they chose.}

  update_internal_help_resources:
    topic: settings
    trigger: Someone changed whether the help menu offers the organization's own material.
    says: "switched the organization's own help material {enabled|on|off}"
    attributes:
      enabled: {type: bool, doc: Whether it does now.}

  update_internal_help_resources_content:
    topic: settings
    trigger: Someone edited the organization's own help material.
    says: "edited the organization's help material"

  update_whitelabel_configuration:
    topic: settings
    trigger: Someone changed the branding that replaces Looker's own.
    says: "changed the instance's branding"

  update_cloud_storage:
    topic: settings
    trigger: Someone changed the instance's Cloud Storage settings.
    says: "changed the Cloud Storage settings"

  get_egress_ip_addresses:
    topic: settings
    trigger: Someone looked up the addresses that the instance connects out from.
    says: "looked up the addresses that the instance connects out from"
