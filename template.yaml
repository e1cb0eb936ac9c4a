AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Restage, a real-estate photo API

# The only definition of routes, tables, queues, schedules and permissions: `restage serve` reads this file too.

Parameters:
  Architecture:
    Type: String
    Default: arm64
    AllowedValues: [arm64, x86_64]
    Description: Give `sam build` the same value. It refuses to compile for another than the one saved for `sam deploy`.
  ProcessorMemory:
    Type: Number
    Default: 3008
    MinValue: 512
    MaxValue: 10240
    Description: The processor's megabytes, which also decide its speed and the largest photo. Some new accounts allow only 512.
  ProcessorConcurrency:
    Type: Number
    Default: 100
    MinValue: 2
    MaxValue: 1000
    Description: How many jobs are worked on at once. Use 3 in an account that allows 10 concurrent executions.
  WebhookConcurrency:
    Type: Number
    Default: 50
    MinValue: 2
    MaxValue: 1000
    Description: How many batches of ten webhooks are sent at once. Use 2 in an account that allows 10 concurrent executions.
  MaxWaiters:
    Type: Number
    Default: 25
    MinValue: 0
    MaxValue: 1000
    Description: How many waiting requests and event streams one organization may hold open. Use 1 in an account that allows 10 concurrent executions.
  FunctionUrl:
    Type: String
    Default: auto
    AllowedValues: [auto, enabled, disabled]
    Description: Whether event streams get a Function URL. With auto they do in the regions that have them. Without one, the API sends each event by itself.
  WarmWriteUnits:
    Type: Number
    Default: 4000
    MinValue: 4000
    Description: The write units a second that the table and its indexes are made ready for. A rise is charged once and cannot be taken back.
  Providers:
    Type: String
    Default: ""
    Description: Image providers in failover order, such as openai,gemini. Without any, only pro_capture works.
  ProviderSecretArn:
    Type: String
    Default: ""
    AllowedPattern: "(arn:.+)?"
    Description: The full ARN of a Secrets Manager secret that holds a JSON object of provider settings, such as OPENAI_API_KEY.
  MaxCandidates:
    Type: Number
    Default: 3
    MinValue: 1
    MaxValue: 10
    Description: How many pictures a staging job may pay for before it fails no_approved_output.
  C2paCertificateArn:
    Type: String
    Default: ""
    AllowedPattern: "(arn:[^:]+:secretsmanager:.+)?"
    Description: The full ARN of a secret that holds a certificate chain in PEM. With C2paKeyArn, every output carries Content Credentials. It needs a build with the c2pa feature.
  C2paKeyArn:
    Type: String
    Default: ""
    AllowedPattern: "(arn:[^:]+:kms:[^:]+:[^:]+:key/.+)?"
    Description: The ARN of that certificate's signing key in KMS.
  C2paAlgorithm:
    Type: String
    Default: es256
    AllowedValues: [es256, es384, ps256]
    Description: The algorithm of that key.
  C2paTimeStampUrl:
    Type: String
    Default: ""
    AllowedPattern: "(https?://.+)?"
    Description: An RFC 3161 time-stamping authority. Without one, Content Credentials stop validating when the certificate expires.
  C2paSpecVersion:
    Type: String
    Default: ""
    AllowedPattern: '(2\.[0-9]+(\.[0-9]+)?)?'
    Description: The version of the C2PA specification that you applied to its conformance programme under, such as 2.4.
  BedrockReviewModel:
    Type: String
    Default: ""
    AllowedPattern: "[a-z0-9.:-]*"
    Description: A Bedrock model that the processor may ask for the second opinion, by its id without a prefix such as "us.". REVIEW_MODEL takes the prefix.
  LinkSeconds:
    Type: Number
    Default: 900
    MinValue: 1
    MaxValue: 3600
    Description: How long a signed link to a picture lasts.
  PublicUrl:
    Type: String
    Default: ""
    AllowedPattern: "(https://.+)?"
    Description: The API's address, if you put a domain of your own in front of it.
  EventBusName:
    Type: String
    Default: ""
    Description: An EventBridge bus that also gets terminal events.
  SignUpSender:
    Type: String
    Default: ""
    Description: An address verified in SES. Setting it turns self-service sign-up on.
  SignUpSettings:
    Type: String
    Default: "included=10 max_overage=0"
    Description: The settings of an organization made by sign-up, as KEY=VALUE pairs.
  RequestsPerSecond:
    Type: Number
    Default: 1000
    MinValue: 1
    Description: The gateway's throttle on each route, across all organizations.
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [1, 3, 7, 14, 30, 60, 90, 180, 365, 731, 1827, 3653]
    Description: How long logs are kept.
  AlarmTopicArn:
    Type: String
    Default: ""
    AllowedPattern: "(arn:.+)?"
    Description: An SNS topic that hears of alarms.

Conditions:
  HasProviders: !Not [!Equals [!Ref Providers, ""]]
  HasProviderSecret: !Not [!Equals [!Ref ProviderSecretArn, ""]]
  HasC2paCertificate: !Not [!Equals [!Ref C2paCertificateArn, ""]]
  HasC2paKey: !Not [!Equals [!Ref C2paKeyArn, ""]]
  HasBedrockReviewModel: !Not [!Equals [!Ref BedrockReviewModel, ""]]
  HasPublicUrl: !Not [!Equals [!Ref PublicUrl, ""]]
  HasEventBus: !Not [!Equals [!Ref EventBusName, ""]]
  HasSignUp: !Not [!Equals [!Ref SignUpSender, ""]]
  HasAlarmTopic: !Not [!Equals [!Ref AlarmTopicArn, ""]]
  IsWarmed: !Not [!Equals [!Ref WarmWriteUnits, "4000"]]
  # In two lists, since an !Or takes at most ten. `tests/deploy/lint` holds them to cfn-lint's schemas.
  AsiaPacificLacksFunctionUrls: !Or
    - !Equals [!Ref AWS::Region, ap-east-2]
    - !Equals [!Ref AWS::Region, ap-south-2]
    - !Equals [!Ref AWS::Region, ap-southeast-4]
    - !Equals [!Ref AWS::Region, ap-southeast-5]
    - !Equals [!Ref AWS::Region, ap-southeast-6]
    - !Equals [!Ref AWS::Region, ap-southeast-7]
  OtherRegionLacksFunctionUrls: !Or
    - !Equals [!Ref AWS::Region, ca-west-1]
    - !Equals [!Ref AWS::Region, cn-northwest-1]
    - !Equals [!Ref AWS::Region, eu-central-2]
    - !Equals [!Ref AWS::Region, il-central-1]
    - !Equals [!Ref AWS::Region, me-central-1]
    - !Equals [!Ref AWS::Region, mx-central-1]
    - !Equals [!Ref AWS::Region, us-gov-east-1]
    - !Equals [!Ref AWS::Region, us-gov-west-1]
  HasFunctionUrl: !Or
    - !Equals [!Ref FunctionUrl, enabled]
    - !And
      - !Equals [!Ref FunctionUrl, auto]
      - !Not [!Condition AsiaPacificLacksFunctionUrls]
      - !Not [!Condition OtherRegionLacksFunctionUrls]

Globals:
  Function:
    Runtime: provided.al2023
    Handler: bootstrap
    Architectures: [!Ref Architecture]
    MemorySize: 128
    Timeout: 29
    LoggingConfig: { LogFormat: JSON, LogGroup: !Ref FunctionLogs }
    Environment:
      Variables:
        RESTAGE_TABLE: !Ref Table
        RESTAGE_BUCKET: !Ref Bucket
        RESTAGE_WORK_QUEUE: !Ref WorkQueue
        RESTAGE_WEBHOOK_QUEUE: !Ref WebhookQueue
        RESTAGE_PUBLIC_URL: !If [HasPublicUrl, !Ref PublicUrl, !GetAtt Api.ApiEndpoint]
        RESTAGE_EVENT_BUS: !Ref EventBusName
        RESTAGE_LINK_SECONDS: !Ref LinkSeconds
        RESTAGE_MAX_WAITERS: !Ref MaxWaiters
        RESTAGE_METRICS_NAMESPACE: !Sub "Restage/${AWS::StackName}"
        RESTAGE_ALLOW_LOOPBACK_URLS: "false"

Resources:
  # The HTTP API. Routes are spelled out, not SAM events, so that functions can be told its address without a cycle.
  # It stands before every function, or `sam local start-api` looks only for SAM events.

  Api:
    Type: AWS::ApiGatewayV2::Api
    Properties: { Name: !Ref AWS::StackName, ProtocolType: HTTP }

  ApiStage:
    Type: AWS::ApiGatewayV2::Stage
    Properties:
      ApiId: !Ref Api
      StageName: $default
      AutoDeploy: true
      DefaultRouteSettings: { ThrottlingRateLimit: !Ref RequestsPerSecond, ThrottlingBurstLimit: 1000 }
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        # The route is logged and not the path, which may hold a token.
        Format: >-
          {"gateway_request_id":"$context.requestId","time":"$context.requestTime","ip":"$context.identity.sourceIp",
          "route":"$context.routeKey","status":"$context.status","ms":"$context.responseLatency",
          "error":"$context.error.message","integration_error":"$context.integrationErrorMessage"}

  # Storage. It outlives the stack, unless the stack's creation is rolled back.

  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      # `restage admin --stack` finds the table by this name.
      TableName: !Sub "${AWS::StackName}-table"
      BillingMode: PAY_PER_REQUEST
      WarmThroughput: !If [IsWarmed, { WriteUnitsPerSecond: !Ref WarmWriteUnits }, !Ref AWS::NoValue]
      SSESpecification: { SSEEnabled: true }
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true }
      TimeToLiveSpecification: { AttributeName: ttl, Enabled: true }
      AttributeDefinitions:
        - { AttributeName: pk, AttributeType: S }
        - { AttributeName: sk, AttributeType: S }
        - { AttributeName: due_shard, AttributeType: S }
        - { AttributeName: due_at, AttributeType: N }
        - { AttributeName: list, AttributeType: S }
        - { AttributeName: reference, AttributeType: S }
        - { AttributeName: position, AttributeType: S }
      KeySchema:
        - { AttributeName: pk, KeyType: HASH }
        - { AttributeName: sk, KeyType: RANGE }
      GlobalSecondaryIndexes:
        - IndexName: due
          KeySchema:
            - { AttributeName: due_shard, KeyType: HASH }
            - { AttributeName: due_at, KeyType: RANGE }
          Projection: { ProjectionType: INCLUDE, NonKeyAttributes: [task] }
          WarmThroughput: !If [IsWarmed, { WriteUnitsPerSecond: !Ref WarmWriteUnits }, !Ref AWS::NoValue]
        - IndexName: list
          KeySchema:
            - { AttributeName: list, KeyType: HASH }
            - { AttributeName: position, KeyType: RANGE }
          Projection: { ProjectionType: INCLUDE, NonKeyAttributes: [status] }
          WarmThroughput: !If [IsWarmed, { WriteUnitsPerSecond: !Ref WarmWriteUnits }, !Ref AWS::NoValue]
        - IndexName: reference
          KeySchema:
            - { AttributeName: reference, KeyType: HASH }
            - { AttributeName: position, KeyType: RANGE }
          Projection: { ProjectionType: INCLUDE, NonKeyAttributes: [status] }
          WarmThroughput: !If [IsWarmed, { WriteUnitsPerSecond: !Ref WarmWriteUnits }, !Ref AWS::NoValue]

  Bucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    DependsOn: WorkQueuePolicy
    Properties:
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: { SSEAlgorithm: AES256 }
      # Browsers upload and view through signed links, and the signature is the access control.
      CorsConfiguration:
        CorsRules:
          - { AllowedMethods: [GET, PUT], AllowedOrigins: ["*"], AllowedHeaders: ["*"] }
      LifecycleConfiguration:
        Rules:
          - { Id: AbandonedUploads, Prefix: uploads/, ExpirationInDays: 1, Status: Enabled }
      NotificationConfiguration:
        QueueConfigurations:
          - Event: s3:ObjectCreated:*
            Queue: !GetAtt WorkQueue.Arn
            Filter: { S3Key: { Rules: [{ Name: prefix, Value: uploads/direct/ }] } }

  BucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: !Ref Bucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt Bucket.Arn, !Sub "${Bucket.Arn}/*"]
            Condition: { Bool: { aws:SecureTransport: "false" } }

  # Queues. Each hides a message for six times its function's timeout, as Lambda advises.

  WorkQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 5400
      RedrivePolicy: { deadLetterTargetArn: !GetAtt WorkDeadLetters.Arn, maxReceiveCount: 5 }

  WorkDeadLetters:
    Type: AWS::SQS::Queue
    Properties: { SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600 }

  WebhookQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 300
      RedrivePolicy: { deadLetterTargetArn: !GetAtt WebhookDeadLetters.Arn, maxReceiveCount: 5 }

  WebhookDeadLetters:
    Type: AWS::SQS::Queue
    Properties: { SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600 }

  WorkQueuePolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref WorkQueue]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: s3.amazonaws.com }
            Action: sqs:SendMessage
            Resource: !GetAtt WorkQueue.Arn
            # Naming the bucket here would be a cycle: the bucket cannot be made before this policy.
            Condition: { StringEquals: { aws:SourceAccount: !Ref AWS::AccountId } }

  # Background functions

  # The vision backbone's weights, if they have been fetched. Lambda unpacks a layer in /opt.
  WeightsLayer:
    Type: AWS::Serverless::LayerVersion
    Metadata: { BuildMethod: makefile, WorkingDirectory: . }
    Properties:
      LayerName: !Sub "${AWS::StackName}-weights"
      ContentUri: layer

  ProcessorFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: processor } }
    Properties:
      CodeUri: functions
      MemorySize: !Ref ProcessorMemory
      Timeout: 900
      # A job that waits for a provider queues itself again and again, which Lambda would stop as a loop after 16
      # turns. The job's hour bounds it.
      RecursiveLoop: Allow
      Layers: [!Ref WeightsLayer]
      Environment:
        Variables:
          RESTAGE_MODELS: /opt/models
          RESTAGE_PROCESSOR_MEMORY: !Ref ProcessorMemory
          RESTAGE_PROVIDERS: !Ref Providers
          RESTAGE_PROVIDER_SECRET: !Ref ProviderSecretArn
          RESTAGE_MAX_CANDIDATES: !Ref MaxCandidates
          RESTAGE_C2PA_CERTIFICATE: !Ref C2paCertificateArn
          RESTAGE_C2PA_KEY: !Ref C2paKeyArn
          RESTAGE_C2PA_ALGORITHM: !Ref C2paAlgorithm
          RESTAGE_C2PA_TIME_STAMP_URL: !Ref C2paTimeStampUrl
          RESTAGE_C2PA_SPEC_VERSION: !Ref C2paSpecVersion
      Events:
        Queue:
          Type: SQS
          Properties:
            Queue: !GetAtt WorkQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: { MaximumConcurrency: !Ref ProcessorConcurrency }
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem, dynamodb:DeleteItem, dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: dynamodb:Query
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: s3:GetObject
              Resource:
                - !Sub "${Bucket.Arn}/uploads/*"
                - !Sub "${Bucket.Arn}/sources/*"
                - !Sub "${Bucket.Arn}/outputs/*"
            - Effect: Allow
              Action: s3:PutObject
              Resource:
                - !Sub "${Bucket.Arn}/sources/*"
                - !Sub "${Bucket.Arn}/outputs/*"
                - !Sub "${Bucket.Arn}/disclosures/*"
            - Effect: Allow
              Action: s3:DeleteObject
              Resource:
                - !Sub "${Bucket.Arn}/uploads/*"
                - !Sub "${Bucket.Arn}/sources/*"
                - !Sub "${Bucket.Arn}/outputs/*"
                - !Sub "${Bucket.Arn}/disclosures/*"
            # Without it S3 answers 403, not 404, for an upload that has not arrived.
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt Bucket.Arn
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: [!GetAtt WorkQueue.Arn, !GetAtt WebhookQueue.Arn]
            - !If
              - HasProviderSecret
              - Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !Ref ProviderSecretArn
              - !Ref AWS::NoValue
            - !If
              - HasC2paCertificate
              - Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !Ref C2paCertificateArn
              - !Ref AWS::NoValue
            - !If
              - HasC2paKey
              - Effect: Allow
                Action: kms:Sign
                Resource: !Ref C2paKeyArn
              - !Ref AWS::NoValue
            - !If
              - HasProviders
              # An inference profile passes the call on to its model in any of several regions.
              - Effect: Allow
                Action: bedrock:InvokeModel
                Resource:
                  - !Sub "arn:${AWS::Partition}:bedrock:*:${AWS::AccountId}:inference-profile/*.stability.*"
                  - !Sub "arn:${AWS::Partition}:bedrock:*::foundation-model/stability.*"
              - !Ref AWS::NoValue
            - !If
              - HasBedrockReviewModel
              - Effect: Allow
                Action: bedrock:InvokeModel
                Resource:
                  - !Sub "arn:${AWS::Partition}:bedrock:*:${AWS::AccountId}:inference-profile/*.${BedrockReviewModel}"
                  - !Sub "arn:${AWS::Partition}:bedrock:*::foundation-model/${BedrockReviewModel}"
              - !Ref AWS::NoValue

  WebhookFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: webhook } }
    Properties:
      CodeUri: functions
      MemorySize: 256
      Timeout: 50
      # One batch mixes first attempts with retries, and all that it queues may be counted as the oldest chain's.
      RecursiveLoop: Allow
      Events:
        Queue:
          Type: SQS
          Properties:
            Queue: !GetAtt WebhookQueue.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: { MaximumConcurrency: !Ref WebhookConcurrency }
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub "${Bucket.Arn}/outputs/*"
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: !GetAtt WebhookQueue.Arn
            - !If
              - HasEventBus
              - Effect: Allow
                Action: events:PutEvents
                Resource: !Sub "arn:${AWS::Partition}:events:${AWS::Region}:${AWS::AccountId}:event-bus/${EventBusName}"
              - !Ref AWS::NoValue

  SweeperFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: sweeper } }
    Properties:
      CodeUri: functions
      MemorySize: 512
      Timeout: 55
      # The next minute's run is the retry.
      EventInvokeConfig: { MaximumRetryAttempts: 0, MaximumEventAgeInSeconds: 60 }
      Events:
        EveryMinute:
          Type: Schedule
          Properties: { Schedule: rate(1 minute) }
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem, dynamodb:DeleteItem, dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: dynamodb:Query
              Resource: !Sub "${Table.Arn}/index/due"
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: [!GetAtt WorkQueue.Arn, !GetAtt WebhookQueue.Arn]

  # Live progress. The token in the URL is the access control.

  EventsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: events } }
    Properties:
      CodeUri: functions
      Timeout: 75
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub "${Bucket.Arn}/outputs/*"

  EventsUrl:
    Type: AWS::Lambda::Url
    Condition: HasFunctionUrl
    Properties:
      TargetFunctionArn: !GetAtt EventsFunction.Arn
      AuthType: NONE
      InvokeMode: RESPONSE_STREAM
      Cors: { AllowOrigins: ["*"], AllowMethods: [GET], AllowHeaders: [last-event-id] }

  # A public URL takes both permissions. Neither lets anyone invoke the function another way.
  EventsUrlPermission:
    Type: AWS::Lambda::Permission
    Condition: HasFunctionUrl
    Properties: { FunctionName: !Ref EventsFunction, Action: lambda:InvokeFunctionUrl, Principal: "*", FunctionUrlAuthType: NONE }
  EventsInvokePermission:
    Type: AWS::Lambda::Permission
    Condition: HasFunctionUrl
    Properties: { FunctionName: !Ref EventsFunction, Action: lambda:InvokeFunction, Principal: "*", InvokedViaFunctionUrl: true }

  # The API's functions, each followed by its routes

  SourceAssetsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: source-assets } }
    Properties:
      CodeUri: functions
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: dynamodb:Query
              Resource: !Sub "${Table.Arn}/index/list"
            - Effect: Allow
              Action: s3:PutObject
              Resource: !Sub "${Bucket.Arn}/uploads/*"
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub "${Bucket.Arn}/sources/*"
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: !GetAtt WorkQueue.Arn

  SourceAssetsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt SourceAssetsFunction.Arn, PayloadFormatVersion: "2.0" }

  SourceAssetsPermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref SourceAssetsFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  CreateSourceAssetRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/source-assets", Target: !Sub "integrations/${SourceAssetsIntegration}" }
  ListSourceAssetsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/source-assets", Target: !Sub "integrations/${SourceAssetsIntegration}" }
  GetSourceAssetRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/source-assets/{ingest_id}", Target: !Sub "integrations/${SourceAssetsIntegration}" }

  CreateFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: create } }
    Properties:
      CodeUri: functions
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: s3:PutObject
              Resource: !Sub "${Bucket.Arn}/uploads/inline/*"
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub "${Bucket.Arn}/outputs/*"
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: [!GetAtt WorkQueue.Arn, !GetAtt WebhookQueue.Arn]

  CreateIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt CreateFunction.Arn, PayloadFormatVersion: "2.0" }

  CreatePermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref CreateFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  CreateGenerationRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/generations", Target: !Sub "integrations/${CreateIntegration}" }
  CreateBatchRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/generations/batch", Target: !Sub "integrations/${CreateIntegration}" }
  GroupsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/source-assets/groups", Target: !Sub "integrations/${CreateIntegration}" }
  EstimateRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/generations/estimate", Target: !Sub "integrations/${CreateIntegration}" }
  PreviewRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/generations/preview", Target: !Sub "integrations/${CreateIntegration}" }

  GetFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: get } }
    Properties:
      CodeUri: functions
      Environment:
        Variables:
          RESTAGE_EVENTS_URL: !If [HasFunctionUrl, !GetAtt EventsUrl.FunctionUrl, ""]
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: dynamodb:Query
              Resource: [!Sub "${Table.Arn}/index/list", !Sub "${Table.Arn}/index/reference"]
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub "${Bucket.Arn}/outputs/*"
            # It reads a preview's file. Without this S3 answers 403, not 404, for one that is gone.
            - Effect: Allow
              Action: s3:ListBucket
              Resource: !GetAtt Bucket.Arn

  GetIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt GetFunction.Arn, PayloadFormatVersion: "2.0" }

  GetPermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref GetFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  GetGenerationRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/generations/{job_id}", Target: !Sub "integrations/${GetIntegration}" }
  ListGenerationsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/generations", Target: !Sub "integrations/${GetIntegration}" }
  StreamEventsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/generations/{job_id}/events", Target: !Sub "integrations/${GetIntegration}" }
  GetBatchRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/batches/{batch_id}", Target: !Sub "integrations/${GetIntegration}" }
  GetPreviewRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/previews/{preview_id}", Target: !Sub "integrations/${GetIntegration}" }
  HealthRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /health", Target: !Sub "integrations/${GetIntegration}" }

  RegenerateFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: regenerate } }
    Properties:
      CodeUri: functions
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub "${Bucket.Arn}/outputs/*"
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: !GetAtt WorkQueue.Arn

  RegenerateIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt RegenerateFunction.Arn, PayloadFormatVersion: "2.0" }

  RegeneratePermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref RegenerateFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  RegenerateRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/generations/{job_id}/regenerate", Target: !Sub "integrations/${RegenerateIntegration}" }
  PreviewRegenerateRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/generations/{job_id}/preview", Target: !Sub "integrations/${RegenerateIntegration}" }

  ManageFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: manage } }
    Properties:
      CodeUri: functions
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem, dynamodb:DeleteItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: dynamodb:Query
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: s3:GetObject
              Resource: !Sub "${Bucket.Arn}/outputs/*"
            - Effect: Allow
              Action: s3:DeleteObject
              Resource:
                - !Sub "${Bucket.Arn}/uploads/*"
                - !Sub "${Bucket.Arn}/sources/*"
                - !Sub "${Bucket.Arn}/outputs/*"
                - !Sub "${Bucket.Arn}/disclosures/*"
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: [!GetAtt WorkQueue.Arn, !GetAtt WebhookQueue.Arn]

  ManageIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt ManageFunction.Arn, PayloadFormatVersion: "2.0" }

  ManagePermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref ManageFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  CancelRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/generations/{job_id}/cancel", Target: !Sub "integrations/${ManageIntegration}" }
  DeleteGenerationRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "DELETE /api/v1/generations/{job_id}", Target: !Sub "integrations/${ManageIntegration}" }
  RevokeDisclosureRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "DELETE /api/v1/generations/{job_id}/disclosure", Target: !Sub "integrations/${ManageIntegration}" }
  DeleteSourceAssetRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "DELETE /api/v1/source-assets/{ingest_id}", Target: !Sub "integrations/${ManageIntegration}" }

  UsageFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: usage } }
    Properties:
      CodeUri: functions
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem, dynamodb:Query]
              Resource: !GetAtt Table.Arn

  UsageIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt UsageFunction.Arn, PayloadFormatVersion: "2.0" }

  UsagePermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref UsageFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  UsageRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/usage/summary", Target: !Sub "integrations/${UsageIntegration}" }

  BillingFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: billing } }
    Properties:
      CodeUri: functions
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: dynamodb:Query
              Resource: !GetAtt Table.Arn

  BillingIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt BillingFunction.Arn, PayloadFormatVersion: "2.0" }

  BillingPermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref BillingFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  BillingRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/billing/events", Target: !Sub "integrations/${BillingIntegration}" }

  AccountFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: account } }
    Properties:
      CodeUri: functions
      Environment:
        Variables:
          RESTAGE_PROVIDERS: !Ref Providers
          RESTAGE_SIGNUP_SENDER: !Ref SignUpSender
          RESTAGE_SIGNUP_SETTINGS: !Ref SignUpSettings
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem, dynamodb:DeleteItem, dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: dynamodb:Query
              Resource: [!GetAtt Table.Arn, !Sub "${Table.Arn}/index/list", !Sub "${Table.Arn}/index/reference"]
            - Effect: Allow
              Action: sqs:SendMessage
              Resource: !GetAtt WebhookQueue.Arn
            - !If
              - HasSignUp
              - Effect: Allow
                Action: ses:SendEmail
                Resource:
                  - !Sub "arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*"
                  - !Sub "arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/*"
              - !Ref AWS::NoValue

  AccountIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt AccountFunction.Arn, PayloadFormatVersion: "2.0" }

  AccountPermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref AccountFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  CreateKeyRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/keys", Target: !Sub "integrations/${AccountIntegration}" }
  ListKeysRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/keys", Target: !Sub "integrations/${AccountIntegration}" }
  RotateKeyRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/keys/{key_id}/rotate", Target: !Sub "integrations/${AccountIntegration}" }
  RevokeKeyRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/keys/{key_id}/revoke", Target: !Sub "integrations/${AccountIntegration}" }
  EnsureAccountRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/accounts/ensure", Target: !Sub "integrations/${AccountIntegration}" }
  ActivateAccountRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/accounts/activate", Target: !Sub "integrations/${AccountIntegration}" }
  CreateWebhookRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/webhooks", Target: !Sub "integrations/${AccountIntegration}" }
  ListWebhooksRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/webhooks", Target: !Sub "integrations/${AccountIntegration}" }
  GetWebhookRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/webhooks/{webhook_id}", Target: !Sub "integrations/${AccountIntegration}" }
  UpdateWebhookRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "PATCH /api/v1/webhooks/{webhook_id}", Target: !Sub "integrations/${AccountIntegration}" }
  DeleteWebhookRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "DELETE /api/v1/webhooks/{webhook_id}", Target: !Sub "integrations/${AccountIntegration}" }
  TestWebhookRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/webhooks/{webhook_id}/test", Target: !Sub "integrations/${AccountIntegration}" }
  GetWebhookSettingsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/webhooks/settings", Target: !Sub "integrations/${AccountIntegration}" }
  UpdateWebhookSettingsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "PATCH /api/v1/webhooks/settings", Target: !Sub "integrations/${AccountIntegration}" }
  RotateWebhookSecretRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/webhooks/secret/rotate", Target: !Sub "integrations/${AccountIntegration}" }
  ListDeliveriesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/webhooks/deliveries", Target: !Sub "integrations/${AccountIntegration}" }
  GetDeliveryRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/webhooks/deliveries/{delivery_id}", Target: !Sub "integrations/${AccountIntegration}" }
  RedeliverRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/webhooks/deliveries/{delivery_id}/redeliver", Target: !Sub "integrations/${AccountIntegration}" }
  CreateStyleProfileRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /api/v1/style-profiles", Target: !Sub "integrations/${AccountIntegration}" }
  ListStyleProfilesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/style-profiles", Target: !Sub "integrations/${AccountIntegration}" }
  GetStyleProfileRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/style-profiles/{name}", Target: !Sub "integrations/${AccountIntegration}" }
  UpdateStyleProfileRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "PATCH /api/v1/style-profiles/{name}", Target: !Sub "integrations/${AccountIntegration}" }
  DeleteStyleProfileRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "DELETE /api/v1/style-profiles/{name}", Target: !Sub "integrations/${AccountIntegration}" }
  ListStyleProfileVersionsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/style-profiles/{name}/versions", Target: !Sub "integrations/${AccountIntegration}" }
  ListRequestsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/requests", Target: !Sub "integrations/${AccountIntegration}" }
  ListProvidersRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/providers", Target: !Sub "integrations/${AccountIntegration}" }

  GetReviewInfoRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /api/v1/review", Target: !Sub "integrations/${AccountIntegration}" }

  ConsoleFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: console } }
    Properties:
      CodeUri: functions
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:GetItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: s3:GetObject
              Resource: [!Sub "${Bucket.Arn}/outputs/*", !Sub "${Bucket.Arn}/disclosures/*"]

  ConsoleIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt ConsoleFunction.Arn, PayloadFormatVersion: "2.0" }

  ConsolePermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref ConsoleFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  HomeRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /", Target: !Sub "integrations/${ConsoleIntegration}" }
  ConsoleRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /console", Target: !Sub "integrations/${ConsoleIntegration}" }
  ConsoleAssetRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /console/{asset+}", Target: !Sub "integrations/${ConsoleIntegration}" }
  DocsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /docs", Target: !Sub "integrations/${ConsoleIntegration}" }
  OpenApiRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /openapi.json", Target: !Sub "integrations/${ConsoleIntegration}" }
  DisclosureRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /original/{token}", Target: !Sub "integrations/${ConsoleIntegration}" }
  DisclosureCodeRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "GET /original/{token}/qr.svg", Target: !Sub "integrations/${ConsoleIntegration}" }
  DefaultRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "$default", Target: !Sub "integrations/${ConsoleIntegration}" }

  McpFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: mcp } }
    Properties:
      CodeUri: functions

  McpIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { ApiId: !Ref Api, IntegrationType: AWS_PROXY, IntegrationUri: !GetAtt McpFunction.Arn, PayloadFormatVersion: "2.0" }

  McpPermission:
    Type: AWS::Lambda::Permission
    Properties:
      FunctionName: !Ref McpFunction
      Action: lambda:InvokeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub "arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*"

  McpRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { ApiId: !Ref Api, RouteKey: "POST /mcp", Target: !Sub "integrations/${McpIntegration}" }

  # Logs, alarms and the dashboard

  # One group for all functions, so that one query follows a job through them.
  FunctionLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  AccessLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      # Under this prefix the gateway needs no entry of its own in the account's small log resource policy.
      LogGroupName: !Sub "/aws/vendedlogs/${AWS::StackName}-access"
      RetentionInDays: !Ref LogRetentionDays

  WorkDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The processor failed on a message five times.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt WorkDeadLetters.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  WebhookDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The webhook function failed on a message five times.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt WebhookDeadLetters.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  WorkQueueAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A message has been on the work queue for 20 minutes.
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{ Name: QueueName, Value: !GetAtt WorkQueue.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1200
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  WebhookQueueAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A message has been on the webhook queue for 20 minutes.
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{ Name: QueueName, Value: !GetAtt WebhookQueue.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1200
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  ServerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The API answered 5xx five times in five minutes.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{ Name: ApiId, Value: !Ref Api }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  ThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      # With no dimension it counts every function in the region, as the quota does.
      AlarmDescription: Lambda turned invocations away for want of concurrency.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  OverdueWorkAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Work is unfinished after 30 minutes, or the sweeper has stopped reporting.
      Namespace: !Sub "Restage/${AWS::StackName}"
      MetricName: OverdueWork
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      TreatMissingData: breaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  SweeperErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The sweeper failed three times in five minutes.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: !Ref SweeperFunction }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 3
      TreatMissingData: notBreaching
      AlarmActions: !If [HasAlarmTopic, [!Ref AlarmTopicArn], []]

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Properties:
      DashboardName: !Sub "${AWS::StackName}-${AWS::Region}"
      DashboardBody: !Sub |
        {"widgets": [
          {"type": "metric", "width": 8, "properties": {"title": "Requests", "region": "${AWS::Region}", "stat": "Sum", "metrics": [
            ["AWS/ApiGateway", "Count", "ApiId", "${Api}"],
            ["AWS/ApiGateway", "4xx", "ApiId", "${Api}"],
            ["AWS/ApiGateway", "5xx", "ApiId", "${Api}"]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Latency by route, p99", "region": "${AWS::Region}", "metrics": [
            [{"expression": "SEARCH('Namespace=\"Restage/${AWS::StackName}\" MetricName=\"Latency\"', 'p99', 300)"}]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Jobs ended", "region": "${AWS::Region}", "metrics": [
            [{"expression": "SEARCH('Namespace=\"Restage/${AWS::StackName}\" MetricName=\"JobsEnded\"', 'Sum', 300)"}]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Queue wait, p99", "region": "${AWS::Region}", "stat": "p99", "metrics": [
            ["Restage/${AWS::StackName}", "QueueWait"]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Oldest message", "region": "${AWS::Region}", "stat": "Maximum", "metrics": [
            ["AWS/SQS", "ApproximateAgeOfOldestMessage", "QueueName", "${WorkQueue.QueueName}"],
            ["AWS/SQS", "ApproximateAgeOfOldestMessage", "QueueName", "${WebhookQueue.QueueName}"]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Dead letters and overdue work", "region": "${AWS::Region}", "stat": "Maximum", "metrics": [
            ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${WorkDeadLetters.QueueName}"],
            ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${WebhookDeadLetters.QueueName}"],
            ["Restage/${AWS::StackName}", "OverdueWork"]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Provider outcomes", "region": "${AWS::Region}", "metrics": [
            [{"expression": "SEARCH('Namespace=\"Restage/${AWS::StackName}\" MetricName=\"ProviderOutcomes\"', 'Sum', 300)"}]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Provider latency, p90", "region": "${AWS::Region}", "metrics": [
            [{"expression": "SEARCH('Namespace=\"Restage/${AWS::StackName}\" MetricName=\"ProviderLatency\"', 'p90', 300)"}]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Review rejections", "region": "${AWS::Region}", "metrics": [
            [{"expression": "SEARCH('Namespace=\"Restage/${AWS::StackName}\" MetricName=\"ReviewRejections\"', 'Sum', 300)"}]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Webhook attempts", "region": "${AWS::Region}", "metrics": [
            [{"expression": "SEARCH('Namespace=\"Restage/${AWS::StackName}\" MetricName=\"WebhookAttempts\"', 'Sum', 300)"}]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Concurrency and throttles", "region": "${AWS::Region}", "stat": "Maximum", "metrics": [
            ["AWS/Lambda", "Throttles", {"stat": "Sum"}],
            ["AWS/Lambda", "ConcurrentExecutions", "FunctionName", "${ProcessorFunction}"]]}},
          {"type": "metric", "width": 8, "properties": {"title": "Background errors", "region": "${AWS::Region}", "stat": "Sum", "metrics": [
            ["AWS/Lambda", "Errors", "FunctionName", "${ProcessorFunction}"],
            ["AWS/Lambda", "Errors", "FunctionName", "${WebhookFunction}"],
            ["AWS/Lambda", "Errors", "FunctionName", "${SweeperFunction}"]]}}
        ]}

Outputs:
  ApiUrl:
    Description: The base URL for clients
    Value: !GetAtt Api.ApiEndpoint
  TableName:
    Value: !Ref Table
  BucketName:
    Value: !Ref Bucket
  WorkQueueUrl:
    Value: !Ref WorkQueue
  WebhookQueueUrl:
    Value: !Ref WebhookQueue
  FunctionLogGroup:
    Value: !Ref FunctionLogs
